//! Whether the system is about to kill this process for its memory.
//!
//! That kill is a SIGKILL like any other, so the evidence must leave before it comes. Only Linux
//! has these files; elsewhere memory is never found short.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub(crate) const SAMPLE_INTERVAL: Duration = Duration::from_millis(20);
/// What is left costs more to read, so while it is plenty it is read only after this much change, or this long.
const LEAST_CHANGE_BYTES: u64 = 1 << 20;
const LONGEST_UNREAD: Duration = Duration::from_secs(1);
/// For each version of cgroups: its controller, the file with a limit, and the statistic that
/// counts what cannot be reclaimed.
const CGROUPS: [(&str, &str, &str); 2] =
    [("", "memory.max", "anon"), ("memory", "memory.limit_in_bytes", "total_rss")];

pub(crate) struct MemoryWatch {
    root: PathBuf,
    used_bytes: u64,
    read_at: Option<Instant>,
    is_short: bool,
}

impl MemoryWatch {
    /// `root` holds `proc` and `sys`.
    pub(crate) fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), used_bytes: 0, read_at: None, is_short: false }
    }

    pub(crate) fn is_short(&self) -> bool {
        self.is_short
    }

    /// Returns whether `is_short` has changed.
    pub(crate) fn sample(&mut self) -> bool {
        let Some(used) = self.kibibytes("proc/self/status", "RssAnon:") else { return false };
        let is_recent = self.read_at.is_some_and(|at| at.elapsed() < LONGEST_UNREAD);
        if is_recent && !self.is_short && used.abs_diff(self.used_bytes) < LEAST_CHANGE_BYTES {
            return false;
        }
        let growth = used.saturating_sub(self.used_bytes);
        (self.used_bytes, self.read_at) = (used, Some(Instant::now()));
        // It has three quarters of all that it can get, or would run out within a few samples.
        let is_short = self.bytes_left().is_some_and(|left| left < (used / 3).max(3 * growth));
        std::mem::replace(&mut self.is_short, is_short) != is_short
    }

    /// The least that is left of the machine, and of each cgroup around this process.
    fn bytes_left(&self) -> Option<u64> {
        let memberships = read_to_string(self.root.join("proc/self/cgroup")).unwrap_or_default();
        let in_cgroups = memberships.lines().filter_map(|line| self.left_in_cgroups(line));
        in_cgroups.chain(self.kibibytes("proc/meminfo", "MemAvailable:")).min()
    }

    /// `membership` reads like `0::/slurm/job_7/task_0`.
    fn left_in_cgroups(&self, membership: &str) -> Option<u64> {
        let (controller, path) = membership.split_once(':')?.1.split_once(":/")?;
        let (_, limit, statistic) = CGROUPS.into_iter().find(|&(name, ..)| name == controller)?;
        let left = |group: &Path| {
            let folder = self.root.join("sys/fs/cgroup").join(controller).join(group);
            let limit: u64 = read_to_string(folder.join(limit)).ok()?.trim().parse().ok()?;
            Some(limit.saturating_sub(figure(&folder.join("memory.stat"), statistic)?))
        };
        Path::new(path).ancestors().filter_map(left).min()
    }

    /// In bytes.
    fn kibibytes(&self, file: &str, name: &str) -> Option<u64> {
        figure(&self.root.join(file), name).map(|count| count << 10)
    }
}

/// From a file whose lines each have a name and a number.
fn figure(file: &Path, name: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == name).then(|| words.next()?.parse().ok())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether memory is short as the process comes to use each of `mebibytes`. `files` gives the
    /// rest of the system for so many bytes.
    fn verdicts<const N: usize>(
        mebibytes: [u64; N],
        files: impl Fn(u64) -> Vec<(&'static str, String)>,
    ) -> [bool; N] {
        let root = tempfile::tempdir().unwrap();
        let mut watch = MemoryWatch::new(root.path());
        mebibytes.map(|used| {
            let status = ("proc/self/status", format!("Name:\tx\nRssAnon:\t{} kB\n", used << 10));
            for (name, text) in files(used << 20).into_iter().chain([status]) {
                let path = root.path().join(name);
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text).unwrap();
            }
            let before = watch.is_short();
            assert_eq!(watch.sample(), watch.is_short() != before);
            watch.is_short()
        })
    }

    const LIMIT: u64 = 1000 << 20;

    #[test]
    fn the_machine_and_either_kind_of_cgroup_can_run_short() {
        let plenty = || ("proc/meminfo", "MemAvailable: 99000000 kB".to_owned());
        let machine =
            |used| vec![("proc/meminfo", format!("MemAvailable: {} kB", (LIMIT - used) >> 10))];
        let slurm_job = |used| {
            vec![
                plenty(),
                ("proc/self/cgroup", "0::/job/task\n".into()),
                ("sys/fs/cgroup/job/task/memory.max", "max\n".into()),
                ("sys/fs/cgroup/job/memory.max", format!("{LIMIT}\n")),
                ("sys/fs/cgroup/job/memory.stat", format!("anon_thp 0\nanon {used}\nfile 9\n")),
            ]
        };
        let old_container = |used| {
            vec![
                plenty(),
                ("proc/self/cgroup", "5:cpu,cpuacct:/\n4:memory:/docker/17\n".into()),
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", format!("{LIMIT}\n")),
                ("sys/fs/cgroup/memory/memory.stat", format!("rss 0\ntotal_rss {used}\n")),
            ]
        };
        // At 700 it is growing too fast, and at 760 it has over three quarters.
        let course = [10, 100, 700, 710, 760, 20];
        let expected = [false, false, true, false, true, false];
        assert_eq!(verdicts(course, machine), expected);
        assert_eq!(verdicts(course, slurm_job), expected);
        assert_eq!(verdicts(course, old_container), expected);
        assert_eq!(verdicts(course, |_| vec![]), [false; 6]);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn this_system_has_the_figures() {
        let mut watch = MemoryWatch::new("/");
        watch.sample();
        assert!(watch.used_bytes > 0 && watch.bytes_left() > Some(0));
    }
}
