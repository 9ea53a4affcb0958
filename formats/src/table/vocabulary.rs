//! The fields of a table, and what people call them. Names here have lost case and punctuation.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Job,
    Step,
    Operation,
    Machine,
    Duration,
    MaxDuration,
    MinWait,
    MaxWait,
    Release,
    Deadline,
    StepLabel,
    Start,
    End,
    Unit,
    Objective,
    RunDeadline,
    Instance,
    ReadWith,
}

impl Field {
    pub const COUNT: usize = Self::ReadWith as usize + 1;

    pub fn name(self) -> &'static str {
        match self {
            Self::Job => "job",
            Self::Step => "step",
            Self::Operation => "operation",
            Self::Machine => "machine",
            Self::Duration => "duration",
            Self::MaxDuration => "max_duration",
            Self::MinWait => "min_wait",
            Self::MaxWait => "max_wait",
            Self::Release => "release",
            Self::Deadline => "deadline",
            Self::StepLabel => "step_label",
            Self::Start => "start",
            Self::End => "end",
            Self::Unit => "unit",
            Self::Objective => "objective",
            Self::RunDeadline => "run_deadline",
            Self::Instance => "instance",
            Self::ReadWith => "read_with",
        }
    }

    pub fn is_moment(self) -> bool {
        matches!(self, Self::Release | Self::Deadline)
    }
}

/// The rank of a name that is only possible.
pub const POSSIBLE: u8 = 3;

pub struct Term {
    pub field: Field,
    usual: &'static str,
    /// Taken only where no column has a usual name.
    possible: &'static str,
}

impl Term {
    /// From 1, for the field's own name. The lowest wins.
    pub fn rank(&self, key: &str) -> Option<u8> {
        let has = |names: &str| names.split(' ').any(|name| name == key) && !key.is_empty();
        let is_own = self.field.name().split('_').flat_map(str::bytes).eq(key.bytes());
        (1..=POSSIBLE)
            .zip([is_own, has(self.usual), has(self.possible)])
            .find_map(|(rank, is)| is.then_some(rank))
    }
}

pub struct Vocabulary {
    pub terms: &'static [Term],
    pub required: &'static [Field],
}

const JOB: Term = Term {
    field: Field::Job,
    usual: "jobs jobid jobno jobnumber order orderid orderno ordernumber workorder workorderid \
            workorderno workordernumber wo wono productionorder shoporder manufacturingorder",
    possible: "jobname ordername batch batchid batchno lot lotid lotno part partno partnumber \
               product item",
};
const STEP: Term = Term {
    field: Field::Step,
    usual: "stepno stepnumber stepid sequence seq seqno sequenceno sequencenumber operationno \
            operationnumber opno opnumber opseq operationseq operationsequence routingstep",
    possible: "position pos stage operationid opid",
};
const MACHINE: Term = Term {
    field: Field::Machine,
    usual: "machines machineid machineno machinenumber workcenter workcentre workcenterid \
            workcentreid workcenterno workctr wc resource resourceid workstation station",
    possible: "machinename workcentername workcentrename resourcename equipment line cell",
};

pub const PROBLEM: Vocabulary = Vocabulary {
    required: &[Field::Job, Field::Machine, Field::Duration],
    terms: &[
        JOB,
        STEP,
        Term {
            field: Field::Operation,
            usual: "operationname op opname task taskname activity stepname",
            possible: "process description operationdescription",
        },
        MACHINE,
        Term {
            field: Field::Duration,
            usual: "durations dur processingtime processtime proctime runtime operationtime \
                    machinetime minduration minimumduration minprocessingtime \
                    minimumprocessingtime",
            possible: "time mintime minimumtime cycletime processing run hours minutes seconds \
                       days",
        },
        Term {
            field: Field::MaxDuration,
            usual: "maximumduration durationmax maxdur maxprocessingtime maximumprocessingtime \
                    maxprocesstime maxruntime",
            possible: "maxtime maximumtime",
        },
        Term {
            field: Field::MinWait,
            usual: "minimumwait waitmin minwaittime minimumwaittime minwaitingtime \
                    minimumwaitingtime minlag mintimelag mindelay",
            possible: "",
        },
        Term {
            field: Field::MaxWait,
            usual: "maximumwait waitmax maxwaittime maximumwaittime maxwaitingtime \
                    maximumwaitingtime maxlag maxtimelag maxdelay",
            possible: "",
        },
        Term {
            field: Field::Release,
            usual: "releasedate releasetime releasedatetime released earlieststart \
                    earlieststartdate earlieststarttime ready readydate readytime availablefrom \
                    notbefore",
            possible: "arrival arrivaldate arrivaltime available",
        },
        Term {
            field: Field::Deadline,
            usual: "deadlines deadlinedate due duedate duetime duedatetime dueby datedue \
                    latestend latestfinish finishby needby needbydate",
            possible: "deliverydate requireddate shipdate promiseddate",
        },
    ],
};

pub const SCHEDULE: Vocabulary = Vocabulary {
    required: &[Field::Job, Field::Start],
    terms: &[
        JOB,
        STEP,
        MACHINE,
        Term { field: Field::Start, usual: "starttime startdate begin", possible: "from" },
        Term { field: Field::End, usual: "endtime enddate finish finishtime", possible: "to" },
        Term { field: Field::StepLabel, usual: "", possible: "" },
        Term { field: Field::Unit, usual: "machineunit unitno unitnumber", possible: "" },
        Term { field: Field::Objective, usual: "", possible: "" },
        Term { field: Field::RunDeadline, usual: "", possible: "" },
        Term { field: Field::Instance, usual: "", possible: "" },
        Term { field: Field::ReadWith, usual: "", possible: "" },
    ],
};

/// Parts of the names of constraints that a problem cannot hold.
pub const UNSUPPORTED: &str = "setup changeover teardown cleaning capacit quantit qty pieces \
    batchsize lotsize priorit weight predecessor successor preced depend shift calendar downtime \
    maintenance transport transfer travel movetime operator worker tool alternat altmachine \
    parallel overlap preempt";

/// Parts of names that suggest a field under a name that we do not know.
pub const SUGGESTIVE: &str = "due deadline release wait lag delay duration earliest latest start \
    finish enddate endtime block sequence step";
