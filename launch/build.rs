//! Compiles the messages of YARN's protocols.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    let descriptors = protox::compile(["yarn.proto"], ["proto", "../hadoop/proto"])?;
    let builder = tonic_prost_build::configure().extern_path(".hadoop", "::embr_hadoop");
    Ok(builder.compile_fds(descriptors)?)
}
