//! The manual's commands work as shown.
//!
//! A `console` block is run. Each line shown under a command must be in its output, in order, with
//! `...` standing for anything; a command with none shown must succeed. A block marked
//! `json NAME` is saved under that name. In any other block, the commands and options must exist.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use crate::harness::{Desk, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository().join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace("\\\n", " ")))
        .collect()
}

/// Each fenced block's language and lines.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Each command, with the pieces of output that are shown under it.
fn steps(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut steps: Vec<(String, Vec<&str>)> = Vec::new();
    for (language, text) in blocks(page) {
        if let Some(file) = language.strip_prefix("json ") {
            steps.push((format!("cat > {file} <<'END'\n{text}END"), Vec::new()));
        }
        for line in text.lines().filter(|_| language == "console") {
            let pieces = line.split("...").filter(|piece| !piece.trim().is_empty());
            match line.trim_start().strip_prefix("$ ") {
                Some(command) => steps.push((command.into(), Vec::new())),
                None => steps.last_mut().unwrap().1.extend(pieces),
            }
        }
    }
    steps
}

#[test]
fn console_blocks_run_as_shown() {
    for (path, page) in pages() {
        let steps = steps(&page);
        if steps.is_empty() {
            continue;
        }
        let mut desk = Desk::new();
        let _farm = [desk.start_coordinator(), desk.start_worker("w1")];
        let script = steps.iter().enumerate().map(|(step, (command, _))| {
            format!(
                "{{ {command}\n}} >streams/step{step} 2>&1; code=$?; echo $code; (exit $code)\n"
            )
        });
        let codes = desk.shell(&script.collect::<String>()).stdout;
        assert_eq!(codes.lines().count(), steps.len(), "{path:?} is not valid shell");

        for (step, ((command, shown), code)) in steps.iter().zip(codes.lines()).enumerate() {
            let output = desk.read(&format!("streams/step{step}"));
            assert!(
                code == "0" || !shown.is_empty(),
                "{path:?}: `{command}` exits with {code}:\n{output}"
            );
            shown.iter().fold(squeeze(&output).as_str(), |rest, piece| {
                let found = rest.split_once(&squeeze(piece));
                found
                    .unwrap_or_else(|| panic!("{path:?}: `{command}` lacks {piece:?}:\n{output}"))
                    .1
            });
        }
    }
}

fn options(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
    words.filter(|word| word.starts_with("--") && word.len() > 2)
}

fn help_by_command() -> HashMap<String, String> {
    let desk = Desk::new();
    let overview = desk.run("--help").stdout;
    let listed =
        overview.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = names.filter(|name| !["", "help"].contains(name));
    names
        .map(|name| (name.to_owned(), desk.run(&format!("{name} --help")).exits(0).stdout))
        .collect()
}

#[test]
fn other_blocks_show_only_commands_and_options_that_exist() {
    let help = help_by_command();
    for (path, page) in pages() {
        for line in blocks(&page).filter(|block| block.0 == "sh").flat_map(|block| block.1.lines())
        {
            let Some(call) = line.trim_start().strip_prefix("shopfarm ") else { continue };
            let call = call.split(['|', '#', '&', ';']).next().unwrap();
            let command = call.split(' ').next().unwrap();
            let known = help.get(command).unwrap_or_else(|| panic!("{path:?}: {line}"));
            for option in options(call) {
                assert!(options(known).any(|other| other == option), "{path:?}: {line}");
            }
        }
    }
}

#[test]
fn the_reference_has_every_command_and_option() {
    let reference = fs::read_to_string(repository().join("docs/commands.md")).unwrap();
    for (command, help) in help_by_command() {
        assert!(reference.contains(&format!("`{command}")), "{command}");
        for option in options(&help) {
            assert!(options(&reference).any(|other| other == option), "{command} {option}");
        }
    }
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.contains("://") || path.parent().unwrap().join(link).exists(),
                "{path:?}: {link}"
            );
        }
    }
}
