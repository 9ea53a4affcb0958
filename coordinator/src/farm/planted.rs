//! Mistakes that tests switch on, to show that the simulator catches them. A release has none.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    CountsRepeats,
    TrustsWorkers,
    ForgetsLostWork,
    WaitsForSilentLeases,
    CrownsFirstToReport,
    GivesUnfinishedAttempts,
    EndsWithoutCancelling,
    BlamesEveryLoss,
}

#[cfg(test)]
thread_local! {
    pub(crate) static PLANTED: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
pub(super) fn planted(fault: Fault) -> bool {
    PLANTED.get() == Some(fault)
}

#[cfg(not(test))]
pub(super) const fn planted(_: Fault) -> bool {
    false
}
