//! Runs the binary in a folder of its own, and ends whatever a test leaves running.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use tokio::net::TcpSocket;

pub const BINARY: &str = env!("CARGO_BIN_EXE_shopfarm");

/// Only a hang takes this long, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn copy_files(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        } else if entry.file_name() != "python" {
            copy_files(&entry.path(), &to.join(entry.file_name()));
        }
    }
}

pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(
            (started.elapsed() / 4).clamp(Duration::from_millis(2), Duration::from_millis(200)),
        );
    }
}

/// A user's folder, with a copy of the examples.
pub struct Desk {
    folder: TempDir,
    environment: Vec<(&'static str, String)>,
    processes: AtomicU32,
    /// Bound but not listening. Until a test starts a coordinator, clients are sent here, and never
    /// to a real one on the default port.
    _closed_port: TcpSocket,
}

impl Desk {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let port = TcpSocket::new_v4().unwrap();
        port.bind("127.0.0.1:0".parse().unwrap()).unwrap();
        let environment =
            vec![("SHOPFARM_COORDINATOR", format!("http://{}", port.local_addr().unwrap()))];
        let desk = Self { folder, environment, processes: AtomicU32::new(0), _closed_port: port };
        fs::create_dir(desk.path("streams")).unwrap();
        copy_files(&repository().join("examples"), &desk.path("examples"));
        desk
    }

    pub fn set(&mut self, variable: &'static str, value: &str) {
        self.environment.push((variable, value.to_owned()));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl ToString) {
        fs::write(self.path(name), content.to_string()).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.retain(|name| name != "examples" && name != "streams");
        names.sort();
        names
    }

    /// Runs `shopfarm` with these arguments, which spaces separate.
    pub fn run(&self, arguments: &str) -> Ended {
        self.start(arguments).wait()
    }

    pub fn start(&self, arguments: &str) -> Process {
        self.spawn(Command::new(BINARY).args(arguments.split_whitespace()), arguments)
    }

    pub fn shell(&self, script: &str) -> Ended {
        self.start_shell(script).wait()
    }

    pub fn start_shell(&self, script: &str) -> Process {
        self.spawn(Command::new("bash").args(["-c", script]), script)
    }

    /// Starts a coordinator on a free port, and points later commands at it.
    pub fn start_coordinator(&mut self) -> Process {
        self.start_coordinator_by("exec")
    }

    /// `prefix` is what stands before the command in a shell.
    pub fn start_coordinator_by(&mut self, prefix: &str) -> Process {
        let command = format!("{prefix} shopfarm coordinator --listen 127.0.0.1:0 --data-dir data");
        let mut coordinator = self.start_shell(&command);
        let url = coordinator.url();
        self.set("SHOPFARM_COORDINATOR", &url);
        coordinator
    }

    /// Returns once the coordinator lists the worker.
    pub fn start_worker(&self, name: &str) -> Process {
        let worker = self.start(&format!("worker --threads 1 --name {name}"));
        eventually("the worker has joined", || {
            let status = self.run("status --json").json(0);
            items(&status["workers"]).iter().any(|worker| worker["name"] == name).then_some(())
        });
        worker
    }

    fn spawn(&self, command: &mut Command, title: &str) -> Process {
        let number = self.processes.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] =
            ["out", "err"].map(|stream| self.path(&format!("streams/{number}.{stream}")));
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let child = command
            .current_dir(self.folder.path())
            .env_clear()
            .env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()))
            .env("HOME", self.folder.path())
            .env("SHOPFARM_THREADS", "2")
            .envs(self.environment.iter().cloned())
            .stdin(Stdio::null())
            .stdout(File::create(&stdout).unwrap())
            .stderr(File::create(&stderr).unwrap())
            .spawn()
            .unwrap();
        Process { title: title.to_owned(), child, stdout, stderr }
    }
}

pub struct Process {
    title: String,
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits until stderr holds `text`.
    pub fn says(&mut self, text: &str) -> String {
        self.watch(&self.stderr.clone(), text)
    }

    /// Waits until a coordinator is ready.
    pub fn url(&mut self) -> String {
        let line = self.watch(&self.stdout.clone(), "\n");
        line.trim().strip_prefix("listening on ").unwrap().to_owned()
    }

    pub fn wait(mut self) -> Ended {
        let status =
            eventually(&format!("`{}` ends", self.title), || self.child.try_wait().unwrap());
        let [stdout, stderr] =
            [&self.stdout, &self.stderr].map(|path| fs::read_to_string(path).unwrap());
        Ended { title: self.title.clone(), code: status.code(), stdout, stderr }
    }

    fn watch(&mut self, stream: &Path, text: &str) -> String {
        eventually(&format!("`{}` says {text:?}", self.title), || {
            let has_ended = self.child.try_wait().unwrap().is_some();
            let said = Some(fs::read_to_string(stream).unwrap()).filter(|said| said.contains(text));
            assert!(said.is_some() || !has_ended, "{}", fs::read_to_string(&self.stderr).unwrap());
            said
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Ended {
    title: String,
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "`{}`\n{:.3000}\n{}",
            self.title,
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn json(self, code: i32) -> Value {
        serde_json::from_str(&self.exits(code).stdout).unwrap()
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "`{}` lacks {text:?}:\n{}", self.title, self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "`{}` lacks {text:?}:\n{}", self.title, self.stderr);
        self
    }
}

#[track_caller]
pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}
