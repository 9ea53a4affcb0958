//! What people call columns and tables, and the words that they put in cells.
//!
//! Names here have lost their case, their punctuation and their unit. One that ends in a mark of
//! `ENDINGS` stands alone or with any of those endings.
//!
//! A table that was read with the `usual` and `possible` names of a job, step, operation, machine
//! or time must keep its meaning. So a further name goes to `remote`, or to `kin` if it should
//! outrank the possible ones. A column that only such a name claims may be left out.

use super::vocabulary::Field::{self, *};
use super::vocabulary::{Term, Vocabulary};

pub const ENDINGS: [(char, &str); 3] = [
    ('#', "s id ids no nr num number code key ref name"),
    ('@', "date time datetime dt ts at on by day"),
    ('~', "s time times duration dur"),
];

/// These may stand before the name of a time.
pub const BEGINNINGS: &str = "estimated est standard std planned expected average avg nominal base";

const fn term(field: Field, usual: &'static str, possible: &'static str) -> Term {
    Term { field, usual, kin: "", possible, remote: "" }
}

/// Of a field that has no older names to respect.
const fn named(field: Field, kin: &'static str, remote: &'static str) -> Term {
    Term { field, usual: "", kin, possible: "", remote }
}

const JOB: Term = Term {
    field: Job,
    usual: "jobs jobid jobno jobnumber order orderid orderno ordernumber workorder workorderid \
            workorderno workordernumber wo wono productionorder shoporder manufacturingorder",
    kin: "jobnum jobnr jobref order# workorder# worksorder# wo# mo# prodorder# productionorder# \
          shoporder# manufacturingorder# mfgorder# joborder# processorder# plannedorder#",
    possible: "jobname ordername batch batchid batchno lot lotid lotno",
    remote: "lot# batch# salesorder# customerorder# so# po# demand# jobmachine# jobsmachines",
};
const PRODUCT: Term = Term {
    field: Product,
    usual: "part partno partnumber item",
    kin: "product# part# item# sku# article# materialno materialnumber materialcode materialid",
    possible: "productname partname itemname skuname",
    remote: "material# jobcode jobtype# routing# route# recipe# style# model# variant# producttype \
             parttype",
};
const STEP: Term = Term {
    field: Step,
    usual: "stepno stepnumber stepid sequence seq seqno sequenceno sequencenumber operationno \
            operationnumber opno opnumber opseq operationseq operationsequence routingstep",
    kin: "stepnr stepnum stepseq steporder stepindex stepsequence sequence# seq# oprseq oprno \
          oprnum procseq processseq processsequence processstep processno openo operno operseq \
          opnum opnr operationnum operationnr oporder operationorder opindex opidx operationindex \
          opsequence operationstep taskno taskseq tasksequence taskorder routingseq routeseq \
          routingsequence sequenceorder stageno stageorder",
    possible: "position pos stage",
    remote: "stageid",
};
const OPERATION: Term = Term {
    field: Operation,
    usual: "operationname op opname task taskname activity stepname",
    kin: "",
    possible: "process description operationdescription",
    remote: "operations operationtype optype processname processtype tasktype stagename opdesc \
             operationdesc opdescription",
};
const MACHINE: Term = Term {
    field: Machine,
    usual: "machines machineid machineno machinenumber workcenter workcentre workcenterid \
            workcentreid workcenterno workctr wc resource resourceid workstation station",
    kin: "",
    possible: "machinename workcentername workcentrename resourcename equipment line cell",
    remote: "machine# workcenter# workcentre# wc# resource# workstation# station# equipment# \
             line# productionline# eqp# mach# mc# usablemachine# eligiblemachine# \
             allowedmachine# compatiblemachine# candidatemachine# possiblemachine# \
             capablemachine# availablemachines machineoptions machinelist requiredmachine# \
             assignedmachine# machinerequired eligibleline# allowedline# compatibleline#",
};
const GROUP: Term = named(
    Group,
    "machinegroup# machinetype# requiredmachinetype machinetyperequired requiredmachinegroup \
     resourcegroup# resourcetype# requiredresourcetype equipmenttype equipmentgroup machineclass \
     machinecategory machinefamily toolgroup# workcentergroup workcentregroup stationtype",
    "",
);
const QUANTITY: Term = named(
    Quantity,
    "qty orderqty orderquantity orderedqty orderedquantity qtyordered quantityordered pcs pieces \
     units plannedqty plannedquantity requiredqty requiredquantity qtyrequired quantityrequired \
     demandqty demandquantity demandunits quantityunits qtyunits qtypcs quantitypcs jobqty \
     lotqty prodqty productionqty productionquantity targetqty targetquantity orderunits",
    "lotsize batchsize batchqty ordersize demand totalqty totalquantity",
);
const RELEASE: Term = Term {
    field: Release,
    usual: "releasedate releasetime releasedatetime released earlieststart earlieststartdate \
            earlieststarttime ready readydate readytime availablefrom notbefore",
    kin: "",
    possible: "arrival arrivaldate arrivaltime available",
    remote: "release@ released@ ready@ earlieststart@ arrival@ availabledate availableat \
             availableon materialavailable@ materialready@ startnotbefore startafter orderrelease@ \
             jobrelease@",
};
const DUE: Term = Term {
    field: Due,
    usual: "duedate duetime duedatetime dueby datedue needby needbydate",
    kin: "",
    possible: "deliverydate requireddate shipdate promiseddate",
    remote: "due@ neededon neededby neededdate neededbydate needon needdate shipby shipbydate \
             shipon shippingdate promise@ promised@ reqby reqdate requiredby requiredon \
             requiredbydate requesteddate deliverydatetime deliveryby deliverby deliverydue@ \
             orderdue@ jobdue@ customerdue@ targetdate wanted@ commitdate requesteddeliverydate \
             promiseddeliverydate dateneeded daterequired",
};
const DEADLINE: Term = Term {
    field: Deadline,
    usual: "deadlines deadlinedate latestend latestfinish finishby",
    kin: "",
    possible: "",
    remote: "deadline@ harddeadline latestend@ latestfinish@ mustfinishby deliverydeadline",
};
const WEIGHT: Term = named(
    Weight,
    "penalty latepenalty tardinesspenalty tardinessweight latenessweight latenesspenalty \
     priorityweight penaltyweight jobweight",
    "importance",
);
const PRIORITY: Term =
    named(Priority, "prio orderpriority jobpriority prioritylevel priorityclass", "urgency");
const FAMILY: Term = named(
    Family,
    "family# setupfamily# changeoverfamily# setupchangeoverfamily setupgroup# setupclass \
     setuptype changeovergroup",
    "productfamily# partfamily# jobfamily skufamily itemfamily productgroup#",
);
const AFTER: Term = named(
    After,
    "predecessor# predecessorjob# predecessororder# predecessoroperation# predecessorop# \
     dependson dependency dependencies prerequisite# precededby",
    "pred# precedence",
);
const STATUS: Term = named(
    Status,
    "orderstatus jobstatus operationstatus opstatus stepstatus wostatus",
    "state done completed complete finished",
);

pub static OPERATIONS: Vocabulary = Vocabulary::new(
    &[Job, Machine, Duration],
    &[
        JOB,
        PRODUCT,
        STEP,
        Term {
            field: OperationId,
            usual: "opid",
            kin: "",
            possible: "",
            remote: "taskid activityid processid operationcode opcode processcode operationkey",
        },
        OPERATION,
        MACHINE,
        GROUP,
        Term {
            field: Duration,
            usual: "durations dur processingtime processtime proctime runtime operationtime \
                    machinetime minduration minimumduration minprocessingtime \
                    minimumprocessingtime",
            kin: "",
            possible: "time mintime minimumtime processing run hours minutes seconds days",
            remote: "processing~ proc~ run~ optime opduration operationduration processduration \
                     tasktime taskduration standardtime stdtime standard std machining~ \
                     productiontime worktime estimatedtime estimatedduration esttime estimated \
                     plannedduration baseprocessingtime basetime machinehours machineminutes \
                     processhours processminutes processmin workhours mins hrs secs pt",
        },
        named(
            UnitTime,
            "cycletime cycle piecetime unitprocessingtime unitruntime stdcycletime \
             standardcycletime",
            "smv sam",
        ),
        named(Rate, "runrate productionrate processingrate", ""),
        QUANTITY,
        named(
            Setup,
            "setup~ prep~ preparation~ makeready~ stdsetup~ standardsetup~",
            "changeover~",
        ),
        named(Cleanup, "cleanup~ teardown~ cleaning~ cleandown~ cleantime washup~", ""),
        named(Remaining, "remaining~ timeremaining timeleft remainingwork hoursleft", ""),
        term(
            MaxDuration,
            "maximumduration durationmax maxdur maxprocessingtime maximumprocessingtime \
             maxprocesstime maxruntime",
            "maxtime maximumtime",
        ),
        term(
            MinWait,
            "minimumwait waitmin minwaittime minimumwaittime minwaitingtime minimumwaitingtime \
             minlag mintimelag mindelay",
            "",
        ),
        Term {
            field: MaxWait,
            usual: "maximumwait waitmax maxwaittime maximumwaittime maxwaitingtime \
                    maximumwaitingtime maxlag maxtimelag maxdelay",
            kin: "",
            possible: "",
            remote: "qtime maxqtime qtimelimit maxqueuetime",
        },
        named(
            MoveTime,
            "move~ transfer~ transport~ travel~ transit~ waitafter",
            "aging~ ageing~ coolingtime curingtime curetime dryingtime",
        ),
        RELEASE,
        DUE,
        DEADLINE,
        named(StepRelease, "steprelease@ operationrelease@", ""),
        named(StepDeadline, "stepdeadline@ operationdeadline@", ""),
        named(
            FixedStart,
            "fixedstart@ pinned@ pinnedstart@ lockedstart@ firmstart@ muststart@",
            "",
        ),
        WEIGHT,
        PRIORITY,
        FAMILY,
        named(Needs, "", ""),
        named(Continuous, "nopause uninterrupted uninterruptible nonpreemptive", ""),
        AFTER,
        STATUS,
    ],
);

pub static ORDERS: Vocabulary = Vocabulary::new(
    &[],
    &[JOB, PRODUCT, QUANTITY, RELEASE, DUE, DEADLINE, WEIGHT, PRIORITY, FAMILY, AFTER, STATUS],
);

pub static PRODUCTS: Vocabulary =
    Vocabulary::new(&[], &[named(Routing, "routing# route# recipe#", ""), PRODUCT, FAMILY]);

/// Its rows are named, and not its columns.
pub static SETTINGS: Vocabulary = Vocabulary::new(&[], &[]);

const CALENDAR: Term =
    named(Calendar, "calendar# shiftpattern# shiftmodel shiftcalendar", "shift# schedule# pattern");
const DAYS: Term = named(
    Days,
    "day weekday weekdays dayofweek daysofweek workingdays workdays operatingdays availabledays",
    "dow dayname",
);
const FROM: Term = named(
    From,
    "from@ start@ starts begin@ shiftstart@ datefrom timefrom downfrom closedfrom downtimestart@ \
     maintenancestart@ unavailablefrom windowstart",
    "opens open@ opening@ availablefrom availablestart workstart@",
);
const TO: Term = named(
    To,
    "to@ end@ ends until finish@ shiftend@ dateto timeto downto downuntil closedto closeduntil \
     downtimeend@ maintenanceend@ unavailableto unavailableuntil windowend",
    "closes close@ closing@ availableto availableuntil availableend workend@",
);

pub static MACHINES: Vocabulary = Vocabulary::new(
    &[],
    &[
        Term {
            field: Machine,
            usual: "machines machineid machineno machinenumber",
            kin: "machine# resource# equipment# eqp# mach# mc#",
            possible: "machinename resourcename equipmentname",
            remote: "workstation# station# line# productionline# cell# crew#",
        },
        Term { remote: "workcenter# workcentre# workctr wc# type group# pool", ..GROUP },
        named(
            Capacity,
            "count machinecount nummachines numberofmachines noofmachines parallelmachines \
             parallel parallelunits numberofunits headcount",
            "units quantity qty slots",
        ),
        CALENDAR,
        named(
            Family,
            "currentfamily initialfamily startingfamily lastfamily currentsetup initialsetup \
             setupfor currentproduct initialproduct lastproduct currentsku initialsku",
            "",
        ),
        DAYS,
        FROM,
        TO,
    ],
);

/// Of shifts, and of closed time.
pub static STRETCHES: Vocabulary = Vocabulary::new(
    &[],
    &[
        CALENDAR,
        MACHINE,
        GROUP,
        DAYS,
        named(Date, "dates holidaydate shiftdate calendardate maintenancedate", ""),
        FROM,
        TO,
        named(Duration, "length downtimeduration maintenanceduration", "downtime"),
    ],
);

pub static SETUPS: Vocabulary = Vocabulary::new(
    &[],
    &[
        MACHINE,
        GROUP,
        named(
            From,
            "fromfamily# fromsku# fromproduct# fromproductfamily fromjob# frompart# fromitem# \
             fromtype fromgroup frommaterial# fromcolor fromcolour fromsetup fromjobtype \
             familyfrom productfrom skufrom prevfamily previousfamily prevproduct# \
             previousproduct# prevjob# previousjob# prevsku",
            "previous prev predecessor before",
        ),
        named(
            To,
            "tofamily# tosku# toproduct# toproductfamily tojob# topart# toitem# totype togroup \
             tomaterial# tocolor tocolour tosetup tojobtype familyto productto skuto nextfamily \
             nextproduct# nextjob# nextsku",
            "next successor after family productfamily",
        ),
        named(
            Time,
            "setup~ changeover~ transition~ switch~ switchover~ cleaning~",
            "duration minutes mins min hours hrs seconds",
        ),
    ],
);

pub static SCHEDULE: Vocabulary = Vocabulary::new(
    &[Job, Start],
    &[
        Term {
            possible: "jobname ordername batch batchid batchno lot lotid lotno part partno \
                       partnumber product item",
            ..JOB
        },
        Term { kin: "", possible: "position pos stage operationid opid", remote: "", ..STEP },
        Term { remote: "", ..MACHINE },
        term(Start, "starttime startdate begin", "from"),
        term(End, "endtime enddate finish finishtime", "to"),
        term(StepLabel, "", ""),
        term(Unit, "machineunit unitno unitnumber", ""),
        term(Objective, "", ""),
        term(RunDeadline, "", ""),
        term(Instance, "", ""),
        term(ReadWith, "", ""),
    ],
);

/// A status with one of these headings is that of the whole job.
pub const JOB_STATUSES: &str = "orderstatus jobstatus wostatus";
/// What stands before `per hour` in the heading of a rate.
pub const RATES: &str = "rate units pcs pieces parts qty quantity speed output throughput runrate \
    productionrate processingrate rateunits ratepcs ratepieces speedunits outputunits sheets \
    cases bottles kg ratekg unitsproduced";
/// What follows `per` in the heading of a time for each piece, and of one for the whole order.
pub const PIECES: &str = "unit units piece pieces pc pcs part item each ea";
pub const WHOLE_ORDERS: &str = "order batch lot job run";
/// Parts of the heading of a weight that is a mass.
pub const MASSES: &str = "kg g lb lbs t ton tons tonnes oz grams";
/// Headings that say in what a capacity is measured, so that it is no count.
pub const MEASURES: &str = "unit uom capacityunit capacityunits capacityuom unitofmeasure";

/// Parts of the names of tables, and of their headings.
pub const CLOSED_TABLES: &str = "closed closure holiday mainten downtime breakdown outage shutdown \
    unavailab reason repair absence vacation nonworking stoppage blackout";
pub const OPEN_TABLES: &str = "shift overtime opening working availab hours";
pub const SETUP_TABLES: &str = "setup changeover transition";
pub const OPERATION_TABLES: &str = "operation routing route step task";
pub const ORDER_TABLES: &str = "order job demand lot";
pub const MACHINE_TABLES: &str = "machine resource equipment workcent crew";
pub const SETTING_TABLES: &str = "setting";
/// Headings of the names in a table that is named for what it lists.
pub const IDS: &str = "id no number code name";
/// What stands before a step's number in the headings of a wide table.
pub const STEP_WORDS: &str = "op operation step stage task process o";

/// The names of settings.
pub const TITLES: &str = "name title";
pub const UNITS: &str = "unit timeunit";
pub const ORIGINS: &str = "origin time0 planstart planningstart horizonstart schedulestart";
pub const DEFAULT_CALENDARS: &str = "defaultcalendar";
pub const LITERAL: &str = "literal";
pub const SETTING_HEADERS: &str = "name setting settings key parameter";

/// Parts of the headings of what a step may need beside its machine.
pub const NEEDED: &str = "operator worker crew labor labour staff tool mould mold fixture jig";
/// Parts of the names of rules that are not read, or not from that column.
pub const RULES: &str = "setup changeover teardown cleaning capacit quantit qty pieces batchsize \
    lotsize priorit weight predecessor successor preced depend shift calendar downtime \
    maintenance transport transfer travel movetime alternat altmachine parallel overlap preempt \
    efficien speed remaining break";
/// Parts of names that suggest a field under a name that we do not know.
pub const SUGGESTIVE: &str = "due deadline release wait lag delay duration earliest latest start \
    finish enddate endtime block sequence step seq time";
/// Parts of the headings of machines, in whose cells a list is to be expected.
pub const LISTS: &str =
    "usable eligible allowed compatible candidate possible capable options list";
/// Parts of the headings of numbers that are no machine's times.
pub const NO_MACHINES: &str = "total sum cost price value qty quantit time duration number amount";

/// In cells.
pub const BLANKS: &str = "- – — n/a null";
pub const EVERYTHING: &str = "* all any default";
pub const YES: &str = "yes y true 1 x ✓";
pub const NO: &str = "no n false 0";
pub const DONE: &str = "done complete completed finished closed cancelled canceled shipped \
    delivered void voided scrapped teco";
/// Parts of a status.
pub const HELD: &str = "hold held blocked suspended";
pub const DAYS_OFF: &str = "off closed";
/// What says of a machine or a shift that it is not to be had.
pub const UNAVAILABLE: &str =
    "no false down broken offline inactive unavailable maintenance repair holiday";
pub const ALWAYS: &str = "always";
/// From Monday. The first two letters or more of each first name will do too.
pub const DAY_NAMES: [&str; 7] =
    ["monday", "tuesday di", "wednesday weds mi", "thursday do", "friday", "saturday", "sunday so"];
pub const DAY_SETS: [(&str, std::ops::Range<usize>); 3] = [
    ("weekdays weekday workdays workingdays m-f", 0..5),
    ("weekend weekends", 5..7),
    ("daily everyday all alldays allweek * 24/7", 0..7),
];
pub const PRIORITIES: [(&str, i64); 4] =
    [("low", 1), ("medium med normal standard", 2), ("high", 4), ("urgent critical rush", 8)];

/// Whether `text` is one of the words, in any case.
pub fn is_among(words: &str, text: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether a key holds one of the parts.
pub fn has_part(parts: &str, key: &str) -> bool {
    parts.split(' ').any(|part| key.contains(part))
}
