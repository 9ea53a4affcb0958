"""A TCP relay on loopback that adds a round trip. It prints the URL that it listens at."""

import argparse
import asyncio


async def forward(
    source: asyncio.StreamReader, sink: asyncio.StreamWriter, delay_seconds: float
) -> None:
    loop = asyncio.get_running_loop()
    on_the_way: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def receive() -> None:
        try:
            while data := await source.read(1 << 16):
                on_the_way.put_nowait((loop.time() + delay_seconds, data))
        finally:
            on_the_way.put_nowait((loop.time() + delay_seconds, b""))

    async def deliver() -> None:
        while True:
            due, data = await on_the_way.get()
            await asyncio.sleep(due - loop.time())
            if not data:
                return sink.close()
            sink.write(data)

    await asyncio.gather(receive(), deliver(), return_exceptions=True)


async def serve(port: int, round_trip_seconds: float) -> None:
    async def connect(near_reader: asyncio.StreamReader, near_writer: asyncio.StreamWriter) -> None:
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(
            forward(near_reader, far_writer, round_trip_seconds / 2),
            forward(far_reader, near_writer, round_trip_seconds / 2),
        )

    server = await asyncio.start_server(connect, "127.0.0.1", 0)
    print(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int)
    parser.add_argument("round_trip_seconds", type=float)
    arguments = parser.parse_args()
    asyncio.run(serve(arguments.port, arguments.round_trip_seconds))
