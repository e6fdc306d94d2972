//! The `mixshop` command.

fn main() -> std::process::ExitCode {
    mixshop::cli::main()
}
