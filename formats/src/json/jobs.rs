//! Reads a problem's jobs from JSON, as the walk comes to them.

use std::borrow::Cow;

use super::document::{Document, Others};
use super::object::{Field, Object};
use super::public;
use crate::builder::{
    AlternativeDraft, Builder, JobDraft, LinkDraft, Mark, MaxDraft, OperationDraft, RulesDraft,
};
use crate::message::InputError;
use crate::value::Decimal;

const JOB_FIELDS: [&str; 8] =
    ["name", "release", "deadline", "operations", "due", "weight", "family", "after"];

/// Those of a plain operation come first.
const OPERATION_FIELDS: [&str; 15] = [
    "machine",
    "duration",
    "max_duration",
    "min_wait",
    "max_wait",
    "name",
    "step_label",
    "alternatives",
    "needs",
    "after",
    "family",
    "continuous",
    "release",
    "deadline",
    "start",
];

const PLAIN_FIELDS: [&str; 7] = *OPERATION_FIELDS.first_chunk().unwrap();

/// In the order of `PLAIN_FIELDS`.
type Fields<'a> = [Option<Field<'a>>; 7];

pub struct Jobs<'a, 'b> {
    document: &'b Document<'a>,
    pub builder: Builder<'b>,
    /// Of the job being read.
    steps_read: usize,
}

impl<'a, 'b> Jobs<'a, 'b> {
    pub fn new(document: &'b Document<'a>, builder: Builder<'b>) -> Self {
        Self { document, builder, steps_read: 0 }
    }

    /// A job's other fields may follow its operations, so at first it has only a name for messages.
    fn begin_job(&mut self, job: &Object<'a>) -> Result<(), InputError> {
        self.document.job.replace(job.first("name").map_or("", |name| name.json));
        self.builder.add_job(self.document.mark(job.at), JobDraft::default())
    }

    pub fn finish_job(&mut self, job: &Object<'a>) -> Result<(), InputError> {
        let document = self.document;
        match std::mem::take(&mut self.steps_read) {
            0 if job.has("durations") && job.has("resources") => {
                return public::read_sadeh_job(document, job, &mut self.builder);
            }
            0 => self.begin_job(job)?,
            _ => {}
        }
        document.operation.set(None);
        let [name, release, deadline, operations, due, weight, family, after] =
            document.pick(job, JOB_FIELDS, Others::Refused);
        let [release, deadline, due, weight] =
            [release, deadline, due, weight].map(|field| document.number(field?));
        let [name, family] = [name, family].map(|field| document.name(field?));
        document.require_list(operations);
        self.builder.describe_job(JobDraft {
            name: name.map(Into::into),
            release: release.unwrap_or_default(),
            deadline,
            due,
            weight,
            family: family.as_deref(),
        });
        if let Some(after) = after {
            read_links(document, after, |mark, link| self.builder.add_job_link(mark, link))?;
        }
        document.job.take();
        Ok(())
    }

    pub fn read_operation(
        &mut self,
        job: &Object<'a>,
        operation: &Object<'a>,
    ) -> Result<(), InputError> {
        if self.steps_read == 0 {
            self.begin_job(job)?;
        }
        self.document.operation.set(Some(self.steps_read));
        self.steps_read += 1;
        match operation.holding_only(PLAIN_FIELDS) {
            Some(plain) => self.read_on_one_machine(operation, plain),
            None => self.read_with_rules(operation),
        }
    }

    #[inline(never)]
    fn read_with_rules(&mut self, operation: &Object<'a>) -> Result<(), InputError> {
        let document = self.document;
        let fields = document.pick(operation, OPERATION_FIELDS, Others::Refused);
        let [plain @ .., _, _, _, _, _, _, _, _] = fields;
        let [.., alternatives, needs, after, family, continuous, release, deadline, start] = fields;
        match alternatives {
            Some(alternatives) => self.read_alternatives(operation, plain, alternatives)?,
            None => self.read_on_one_machine(operation, plain)?,
        }
        let [release, deadline, start] =
            [release, deadline, start].map(|field| document.number(field?));
        self.builder.describe_operation(RulesDraft {
            family: family.and_then(|field| document.name(field)).as_deref(),
            continuous: continuous.and_then(|field| document.flag(field)).unwrap_or_default(),
            release,
            deadline,
            start,
        });
        if let Some(needs) = needs {
            self.read_needs(needs)?;
        }
        let add = |mark, link| self.builder.add_link(mark, link);
        after.map_or(Ok(()), |after| read_links(document, after, add))
    }

    #[inline(always)]
    fn read_on_one_machine(
        &mut self,
        operation: &Object<'a>,
        fields @ [machine, duration, max_duration, ..]: Fields<'a>,
    ) -> Result<(), InputError> {
        let document = self.document;
        let machine = document.required_name(operation, "machine", machine);
        let duration = document.require(operation, "duration", duration);
        let only = AlternativeDraft {
            machine: machine.as_deref().unwrap_or_default(),
            duration: duration.and_then(|field| document.number(field)).unwrap_or_default(),
            max_duration: read_max_duration(document, max_duration).unwrap_or_default(),
        };
        self.add_operation(operation, fields, only)
    }

    #[inline(always)]
    fn add_operation(
        &mut self,
        operation: &Object<'a>,
        [.., min_wait, max_wait, name, step_label]: Fields<'a>,
        AlternativeDraft { machine, duration, max_duration }: AlternativeDraft,
    ) -> Result<(), InputError> {
        let document = self.document;
        let name = name.and_then(|field| document.text(field));
        let step_label = step_label.and_then(|field| document.text(field));
        let draft = OperationDraft {
            name: name.as_deref(),
            step_label: step_label.as_deref(),
            machine,
            duration,
            max_duration,
            min_wait: min_wait.and_then(|field| document.number(field)).unwrap_or_default(),
            max_wait: max_wait.and_then(|field| limit(document, field)),
        };
        self.builder.add_operation(document.mark(operation.at), draft)
    }

    fn read_alternatives(
        &mut self,
        operation: &Object<'a>,
        fields @ [machine, duration, max_duration, ..]: Fields<'a>,
        list: Field<'a>,
    ) -> Result<(), InputError> {
        let document = self.document;
        if let Some(machine) = machine {
            document.fault(machine.json, "an operation has machine or alternatives, not both");
        }
        let shared_duration = duration.and_then(|field| document.number(field));
        let shared_max = read_max_duration(document, max_duration);
        let mut is_first = true;
        document.each_object(list, |object| {
            let [machine, own_duration, own_max] =
                document.pick(object, ["machine", "duration", "max_duration"], Others::Refused);
            let machine = document.required_name(object, "machine", machine);
            document.require(object, "duration", own_duration.or(duration));
            let duration = own_duration.and_then(|field| document.number(field));
            let draft = AlternativeDraft {
                machine: machine.as_deref().unwrap_or_default(),
                duration: duration.or(shared_duration).unwrap_or_default(),
                max_duration: (read_max_duration(document, own_max).or(shared_max))
                    .unwrap_or_default(),
            };
            if std::mem::take(&mut is_first) {
                return self.add_operation(operation, fields, draft);
            }
            self.builder.add_alternative(document.mark(object.at), draft)
        })?;
        if is_first {
            document.fault(list.json, "alternatives is empty, so the operation can run nowhere");
            let stand_in = OperationDraft::fixed("", Decimal::default());
            self.builder.add_operation(document.mark(operation.at), stand_in)?;
        }
        Ok(())
    }

    fn read_needs(&mut self, needs: Field<'a>) -> Result<(), InputError> {
        let document = self.document;
        if !needs.json.starts_with('{') {
            document.mismatch::<()>(needs, "machines with their units, such as {\"fitters\": 2}");
            return Ok(());
        }
        for &(key, json) in &document.object(needs)?.pairs {
            let machine = document.name(Field { name: "a need", json: key });
            let units = document.count(Field { name: "a need's units", json });
            if let Some((machine, units)) = machine.zip(units) {
                self.builder.add_need(document.mark(key), &machine, units)?;
            }
        }
        Ok(())
    }
}

/// `after` is one link, or a list of them.
fn read_links<'a>(
    document: &Document<'a>,
    after: Field<'a>,
    mut add: impl FnMut(Mark, LinkDraft) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let mut read = |link: Field<'a>| {
        let (job, step, min_wait): (Option<Cow<str>>, _, _) = if link.json.starts_with('{') {
            let object = document.object(link)?;
            let [job, step, min_wait] =
                document.pick(&object, ["job", "step", "min_wait"], Others::Refused);
            (document.required_name(&object, "job", job), step, min_wait)
        } else {
            (document.name(link), None, None)
        };
        let step = step.and_then(|field| document.count(field));
        let min_wait = min_wait.and_then(|field| document.number(field)).unwrap_or_default();
        let draft = job.map(|job| LinkDraft { job: job.into(), step, min_wait });
        draft.map_or(Ok(()), |draft| add(document.mark(link.json), draft))
    };
    if after.json.starts_with('[') { document.each_item(after, read) } else { read(after) }
}

#[inline]
fn read_max_duration(document: &Document, field: Option<Field>) -> Option<MaxDraft> {
    Some(MaxDraft::stated(limit(document, field?)))
}

#[inline]
fn limit(document: &Document, field: Field) -> Option<Decimal> {
    if field.json.eq_ignore_ascii_case("\"unlimited\"") {
        return None;
    }
    Decimal::parse(field.json).or_else(|| document.mismatch(field, "a number or \"unlimited\""))
}
