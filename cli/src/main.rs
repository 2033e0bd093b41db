//! The `gostrs` command. Its code is a library, so that the fuzzer can reach the config's reader.

#[global_allocator]
static ALLOCATOR: gostrs_cli::WipingAllocator = gostrs_cli::WipingAllocator;

fn main() -> std::process::ExitCode {
    gostrs_cli::main()
}
