//! What a worker learns from the machine that it runs on, and asks of it.

use shopfarm_proto::work::MOST_THREADS;

/// The cores that this process may use: its affinity mask, its cgroup's quota and its Slurm
/// allocation all count, since a cluster need not enforce the last.
pub fn default_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    cores.min(slurm_cpus(|name| std::env::var(name).ok()).unwrap_or(MOST_THREADS))
}

fn slurm_cpus(variable: impl Fn(&str) -> Option<String>) -> Option<usize> {
    let count = |name| variable(name)?.trim().parse::<usize>().ok().filter(|&count| count > 0);
    // Without --cpus-per-task, the tasks of a step share what the job has on this node.
    let share = || Some(count("SLURM_CPUS_ON_NODE")? / tasks_on_node(&variable).unwrap_or(1));
    count("SLURM_CPUS_PER_TASK").or_else(share).map(|count| count.clamp(1, MOST_THREADS))
}

fn tasks_on_node(variable: impl Fn(&str) -> Option<String>) -> Option<usize> {
    // The list reads like "4(x2),3". Its first count is the largest.
    variable("SLURM_STEP_TASKS_PER_NODE")?.split(['(', ',']).next()?.parse().ok().filter(|&n| n > 0)
}

/// Lets the threads that carry a cancel get a core at once, where attempts fill them all.
pub(crate) fn lower_own_priority() {
    // Only Linux keeps a priority for each thread. Failing to lower it costs a few milliseconds.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}

pub(crate) fn default_name() -> String {
    let host = (std::fs::read_to_string("/proc/sys/kernel/hostname").ok())
        .or_else(|| ["HOSTNAME", "COMPUTERNAME"].iter().find_map(|name| std::env::var(name).ok()));
    format!("{}-{}", host.as_deref().map_or("worker", str::trim), std::process::id())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cpus(variables: &[(&str, &str)]) -> Option<usize> {
        slurm_cpus(|name| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned()))
    }

    #[test]
    fn a_slurm_task_takes_its_own_share() {
        assert_eq!(cpus(&[]), None);
        assert_eq!(cpus(&[("SLURM_CPUS_PER_TASK", "3"), ("SLURM_CPUS_ON_NODE", "12")]), Some(3));
        assert_eq!(cpus(&[("SLURM_CPUS_PER_TASK", ""), ("SLURM_CPUS_ON_NODE", "12")]), Some(12));
        let step = [("SLURM_CPUS_ON_NODE", "12"), ("SLURM_STEP_TASKS_PER_NODE", "4(x2),3")];
        assert_eq!(cpus(&step), Some(3));
    }
}
