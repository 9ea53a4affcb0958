//! Compiles the protocol with `protox`, so that no `protoc` is needed.

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shopfarm.proto");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).open_file("shopfarm.proto")?;
    let descriptors = PathBuf::from(std::env::var("OUT_DIR")?).join("shopfarm.descriptors");
    std::fs::write(descriptors, compiler.encode_file_descriptor_set())?;
    tonic_prost_build::configure()
        .bytes(".shopfarm.v1.ProblemPiece.data")
        .boxed(".shopfarm.v1.RunEvent.event.progress")
        .boxed(".shopfarm.v1.RunEvent.event.result")
        .boxed(".shopfarm.v1.Operation.rules")
        .codec_path("crate::codec::Codec")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
