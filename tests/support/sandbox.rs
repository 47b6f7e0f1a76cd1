//! Running the binary.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The program under test. `E2E_BINARY` names another build of it, such as one for another processor.
fn binary() -> String {
    std::env::var("E2E_BINARY").unwrap_or(env!("CARGO_BIN_EXE_idealctl").into())
}

/// An empty working folder with a store of its own, removed when dropped.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// `idealctl` with the words of `line` as arguments, free of the user's own settings.
    pub fn command(&self, line: &str) -> Command {
        self.with_arguments(Command::new(binary()), line)
    }

    /// `idealctl` as `command` gives it, but started from a shell that runs `preamble` first.
    pub fn command_after(&self, preamble: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        let script = format!("{preamble}; exec \"$0\" \"$@\"");
        shell.args(["-c", &script, &binary()]);
        self.with_arguments(shell, line)
    }

    fn with_arguments(&self, mut command: Command, line: &str) -> Command {
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().starts_with("IDEALCTL_") || name == "RUST_LOG" {
                command.env_remove(name);
            }
        }
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env("IDEALCTL_DATA_DIR", self.path("data"))
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// The stdout of a command that must succeed.
    #[track_caller]
    pub fn stdout(&self, line: &str) -> String {
        self.run(line).success()
    }

    /// What a command that must succeed prints as JSON.
    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub fn status(&self, job: &str) -> serde_json::Value {
        self.json(&format!("status {job}"))
    }
}

/// How a process ended.
#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Asserts success, and gives stdout.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "stderr: {}", self.stderr);
        self.stdout
    }

    /// Asserts this exit code, and a message that contains `cause`.
    #[track_caller]
    pub fn fails(&self, code: i32, cause: &str) {
        assert_eq!(self.code, Some(code), "stderr: {}", self.stderr);
        assert!(
            self.stderr.contains(cause),
            "no {cause:?} in: {}",
            self.stderr
        );
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// A path from the root of the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Every file in a folder and its subfolders, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files = Vec::from_iter(paths.flat_map(|path| match path.is_dir() {
        true => files_under(&path),
        false => vec![path],
    }));
    files.sort();
    files
}

pub fn copy_folder(from: &Path, to: &Path) {
    Outcome::of(Command::new("cp").arg("-R").arg(from).arg(to)).success();
}

/// What PARI/GP prints for a script, which is run in the sandbox's folder.
#[track_caller]
pub fn gp(sandbox: &Sandbox, script: &str) -> String {
    std::fs::write(sandbox.path("check.gp"), format!("{script}\nquit\n")).unwrap();
    let mut gp = Command::new("gp");
    gp.args(["-qf", "-s", "500M", "check.gp"]);
    let outcome = Outcome::of(gp.current_dir(sandbox.path("")).stdin(Stdio::null()));
    assert!(!outcome.stderr.contains("error"), "{}", outcome.stderr);
    outcome.success().trim().into()
}
