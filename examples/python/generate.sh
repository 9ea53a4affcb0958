#!/bin/sh
# Writes the typed gRPC code that client.py imports, from the .proto file alone.
set -e
cd "$(dirname "$0")"
python3 -m grpc_tools.protoc --proto_path=../../proto shopfarm.proto \
    --python_out=. --grpc_python_out=. --mypy_out=quiet:. --mypy_grpc_out=quiet:.
