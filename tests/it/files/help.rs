use super::sandbox::Sandbox;

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::with(&[]);
    let overview = sandbox.run("--help").success();
    let listed = overview.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"solve"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = sandbox.run(&format!("{command} --help")).success();
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("mixshop {command}")), "{help}");
    }
}

#[test]
fn each_shell_gets_a_script_that_knows_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::with(&[]).run(&format!("completions {shell}")).success();
        assert!(script.contains("time-limit") && script.contains("check"), "{shell}");
    }
}
