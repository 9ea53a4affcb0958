#!/usr/bin/env bash
# Makes a private CA, and from it a certificate for the coordinator.
#
#   deploy/certificates.sh FOLDER [NAME_OR_ADDRESS...]
#
# The certificate covers the names given, and coordinator, localhost and 127.0.0.1. Run it again
# to renew it or to change the names: the CA is kept, so workers and clients need nothing new.
set -euo pipefail

folder=${1:?usage: certificates.sh FOLDER [NAME_OR_ADDRESS...]}
shift
names=DNS:coordinator,DNS:localhost,IP:127.0.0.1
for name in "$@"; do
    if [[ $name =~ ^[0-9.]+$ || $name == *:* ]]; then names+=,IP:$name; else names+=,DNS:$name; fi
done

mkdir -p "$folder"
chmod 700 "$folder"
cd "$folder"
new_key=(-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes)

if [[ ! -e ca.key ]]; then
    openssl req -x509 "${new_key[@]}" -keyout ca.key -out ca.pem -days 3650 \
        -subj "/CN=shopfarm CA" -addext keyUsage=critical,keyCertSign
fi
openssl req -new "${new_key[@]}" -keyout coordinator.key -subj "/CN=shopfarm coordinator" |
    openssl x509 -req -CA ca.pem -CAkey ca.key -CAcreateserial -days 825 -out coordinator.pem \
        -extfile <(printf '%s\n' "subjectAltName=$names" extendedKeyUsage=serverAuth \
            basicConstraints=CA:FALSE authorityKeyIdentifier=keyid)

# A container reads these as another user. The folder's mode keeps this machine's users out.
chmod 644 ca.pem coordinator.pem coordinator.key
echo "Wrote ca.pem, coordinator.pem and coordinator.key in $folder. Keep ca.key to yourself."
