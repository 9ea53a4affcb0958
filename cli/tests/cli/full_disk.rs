//! A coordinator whose disk is full: by a limit on the size of files, and on a small file system.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use crate::farm::detach;
use crate::harness::{Desk, Process, copy_files, items};
use crate::problems::{PLATING, job_shop, parse};
use crate::stored::{assert_keeps, fixtures};

/// A file system on the folder `data`, in a namespace of its own, so it needs no root and leaves
/// no mount behind.
struct SmallDisk(Process);

impl SmallDisk {
    /// `None` where the system allows no such namespace, as in most containers.
    fn mount(desk: &Desk, kibibytes: u64) -> Option<Self> {
        let unshare = |then: &str| {
            let mount = format!("mkdir -p data && mount -t tmpfs -o size={kibibytes}k tmpfs data");
            desk.start_shell(&format!(
                "exec unshare --map-root-user --mount sh -c '{mount} && {then}'"
            ))
        };
        if unshare("true").wait().code != Some(0) {
            println!("skipped: this system does not let a test mount a file system");
            return None;
        }
        let mut holder = unshare("echo mounted >&2 && exec sleep 1000");
        holder.says("mounted");
        Some(Self(holder))
    }

    /// Its temporary folder is on this disk too.
    fn start_coordinator(&self, desk: &mut Desk) -> Process {
        let enter =
            format!("nsenter --target {} --user --mount --preserve-credentials --wd", self.0.id());
        desk.start_coordinator_by(&format!("TMPDIR=$PWD/data exec {enter}"))
    }

    fn path(&self, name: &str) -> PathBuf {
        format!("/proc/{}/cwd/data/{name}", self.0.id()).into()
    }

    /// As another program would.
    fn fill(&self) {
        let mut file = File::options().create(true).append(true).open(self.path("other")).unwrap();
        assert_eq!(
            io::copy(&mut io::repeat(1), &mut file).unwrap_err().kind(),
            ErrorKind::StorageFull
        );
    }

    fn database_bytes(&self) -> u64 {
        let length = |name| self.path(name).metadata().map_or(0, |metadata| metadata.len());
        length("shopfarm.db") + length("shopfarm.db-wal")
    }
}

fn run_names(desk: &Desk) -> Vec<String> {
    let status = desk.run("status --json").json(0);
    items(&status["runs"]).iter().map(|run| run["run"].as_str().unwrap().to_owned()).collect()
}

/// Solves `shop.json` until the disk refuses, and returns the runs whose results are stored.
fn fill_with_runs(desk: &Desk) -> Vec<String> {
    desk.write("shop.json", job_shop(100, 10));
    let mut stored = Vec::new();
    loop {
        let ended = desk.run("submit shop.json --json");
        if ended.code != Some(0) {
            ended.exits(1).says("disk");
            return stored;
        }
        stored.push(ended.json(0)["run"].as_str().unwrap().to_owned());
    }
}

#[test]
fn a_full_disk_refuses_clearly_and_loses_nothing() {
    let mut desk = Desk::new();
    let cramped = desk.start_coordinator_by("ulimit -f 400; exec");
    desk.write("huge.json", job_shop(3000, 20));
    // This one fits, but its result does not.
    desk.write("large.json", job_shop(700, 20));
    desk.run("submit huge.json --detach").exits(1).says("disk");
    let run = detach(&desk, "large.json");
    let worker = desk.start_worker("w");
    desk.run(&format!("wait {run}")).exits(1).says("will be stored once there is room");
    drop((cramped, worker));

    let _farm = [desk.start_coordinator(), desk.start_worker("w")];
    assert_eq!(items(&desk.run("status --json").json(0)["runs"]).len(), 1);
    desk.run(&format!("wait {run} --output plan.json")).exits(0);
    desk.run("check large.json plan.json").exits(0);
}

fn leave_a_disk_that_runs_have_filled(desk: &Desk) {
    let _worker = desk.start_worker("w");
    let stored = fill_with_runs(desk);
    let [kept, middle @ ..] = &stored[..] else { panic!("nothing fits") };
    desk.run(&format!("delete {}", middle.join(" "))).exits(0);
    for run in run_names(desk) {
        desk.run(&format!("wait {run} --output plan.json")).exits(0);
        desk.run("check shop.json plan.json").exits(0);
    }
    assert!(run_names(desk).contains(kept));
    let again = fill_with_runs(desk);
    assert!(again.len() + 2 >= middle.len() && again.len() > 1, "{again:?} after {stored:?}");
}

#[test]
fn deleting_makes_room_under_a_limit_on_the_size_of_files() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator_by("ulimit -f 600; exec");
    leave_a_disk_that_runs_have_filled(&desk);
}

#[test]
fn deleting_makes_room_on_a_file_system() {
    let mut desk = Desk::new();
    let Some(disk) = SmallDisk::mount(&desk, 1024) else { return };
    let _coordinator = disk.start_coordinator(&mut desk);
    leave_a_disk_that_runs_have_filled(&desk);
}

#[test]
fn a_run_whose_result_is_held_can_be_deleted() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator_by("ulimit -f 400; exec");
    let _worker = desk.start_worker("w");
    desk.write("large.json", job_shop(1300, 20));
    let held = detach(&desk, "large.json");
    desk.run(&format!("wait {held}")).exits(1).says("will be stored once there is room");
    desk.run("submit large.json --detach").exits(1).says("disk");
    desk.run(&format!("delete {held}")).exits(0);
    assert_eq!(run_names(&desk), [""; 0]);
    detach(&desk, "large.json");
}

#[test]
fn a_disk_that_another_program_fills_can_be_left_also_after_a_restart() {
    for restart in [None, Some("TERM"), Some("KILL")] {
        let mut desk = Desk::new();
        let Some(disk) = SmallDisk::mount(&desk, 4096) else { return };
        let mut coordinator = disk.start_coordinator(&mut desk);
        desk.write("shop.json", job_shop(100, 10));
        desk.write("large.json", job_shop(500, 20));
        let worker = desk.start_worker("w");
        let large =
            desk.run("submit large.json --json").json(0)["run"].as_str().unwrap().to_owned();
        drop(worker);
        let open = detach(&desk, "shop.json");
        if let Some(signal) = restart {
            coordinator.signal(signal);
            coordinator.wait();
            disk.fill();
            coordinator = disk.start_coordinator(&mut desk);
        }
        // A refusal empties the write-ahead log, so that there is more to fill.
        desk.write("huge.json", job_shop(3000, 20));
        disk.fill();
        desk.run("submit huge.json --detach").exits(1).says("disk");
        disk.fill();
        let _worker = desk.start_worker("v");
        desk.run(&format!("wait {open}")).exits(1).says("will be stored once there is room");

        let before = disk.database_bytes();
        desk.run(&format!("delete {large}")).exits(0);
        assert!(disk.database_bytes() < before / 2, "{} of {before}", disk.database_bytes());
        desk.run(&format!("wait {open} --output plan.json")).exits(0);
        desk.run("check shop.json plan.json").exits(0);
        desk.run(&format!("submit {PLATING}")).exits(0);
        drop(coordinator);
    }
}

/// All that it holds is still in its write-ahead log, which has no room to move or to grow.
#[test]
fn a_disk_that_the_first_release_filled_can_be_left() {
    let mut desk = Desk::new();
    let Some(disk) = SmallDisk::mount(&desk, 1024) else { return };
    copy_files(&fixtures("0.1.0"), &desk.path(""));
    copy_files(&fixtures("0.1.0/data"), &disk.path(""));
    disk.fill();
    let _coordinator = disk.start_coordinator(&mut desk);
    desk.run(&format!("submit {PLATING} --detach")).exits(1).says("disk");
    let [gone, kept] = ["failed.json", "cancelled.json"].map(|file| parse(&desk.read(file)));
    let mut names = run_names(&desk);

    desk.run(&format!("delete {}", gone["run"].as_str().unwrap())).exits(0);
    names.retain(|name| gone["run"] != **name);
    assert_eq!(run_names(&desk), names);
    let now = desk.run(&format!("wait {} --json", kept["run"].as_str().unwrap())).json(130);
    assert_keeps(&now, &kept, "the result");
    let _worker = desk.start_worker("w");
    desk.run(&format!("submit {PLATING}")).exits(0);
}

#[test]
fn a_replacement_that_a_crash_cut_short_is_finished_at_the_next_start() {
    let mut desk = Desk::new();
    copy_files(&fixtures("0.1.0/data"), &desk.path("data"));
    desk.write("data/shopfarm.db", "half written");
    std::os::unix::fs::symlink(desk.path("copy"), desk.path("data/replacement")).unwrap();
    desk.run("coordinator --listen 127.0.0.1:0 --data-dir data").exits(1).says("being replaced by");

    fs::copy(fixtures("v1/shopfarm.db"), desk.path("copy")).unwrap();
    let _coordinator = desk.start_coordinator();
    let then = parse(&fs::read_to_string(fixtures("v1/feasible.json")).unwrap());
    let now = desk.run(&format!("wait {} --json", then["run"].as_str().unwrap())).json(0);
    assert_keeps(&now, &then, "the result");
    assert_eq!(desk.names(), ["data"]);
}
