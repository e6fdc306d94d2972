//! Compiles the protocol, with no need for `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    println!("cargo::rerun-if-changed=migrations");
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_imports(true).include_source_info(true);
    compiler.open_file("mixshop/v1/scheduler.proto")?;
    fs::write(out.join("descriptor.bin"), compiler.encode_file_descriptor_set())?;

    tonic_prost_build::configure()
        .build_server(false)
        .btree_map(".")
        // prost leaves these out once a message lists messages, and two of them were released.
        .type_attribute(".mixshop.v1.NeedList", "#[derive(Eq, Hash)]")
        .type_attribute(".mixshop.v1.Alternative", "#[derive(Eq, Hash)]")
        .type_attribute(".mixshop.v1.ReadScheduleResponse", "#[derive(Eq, Hash)]")
        .compile_fds(compiler.file_descriptor_set())?;

    // The server is generated apart so that it stays private, and so that it receives a submission
    // as bytes: a few megabytes of empty jobs would decode into gigabytes.
    fs::create_dir_all(out.join("server"))?;
    tonic_prost_build::configure()
        .build_client(false)
        .out_dir(out.join("server"))
        .extern_path(".mixshop.v1", "crate::api::v1")
        .extern_path(".mixshop.v1.SubmitBatchRequest", "crate::api::wire::Undecoded")
        .extern_path(".mixshop.v1.SolveRequest", "crate::api::wire::Undecoded")
        .extern_path(".mixshop.v1.ParseFileRequest", "crate::api::wire::Undecoded")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
