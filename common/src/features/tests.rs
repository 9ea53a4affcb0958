use super::*;
use crate::problem::MaxDuration;

/// Two jobs of 3 and then 4, so no earliest schedule takes more than 14.
fn shop(change: impl Fn(&mut Job)) -> Problem {
    let operations = vec![Operation::fixed(0, 3), Operation::fixed(1, 4)];
    let mut jobs = vec![Job { operations, ..Job::default() }; 2];
    change(&mut jobs[0]);
    Problem { jobs, machines: vec!["a".into(), "b".into()], ..Problem::default() }
}

fn rules(change: impl Fn(&mut Job)) -> Vec<Rule> {
    let features = Features::of(&shop(change));
    Rule::ALL.iter().map(|&(rule, _)| rule).filter(|&rule| features.has(rule)).collect()
}

#[test]
fn a_rule_counts_only_where_it_can_bind() {
    assert_eq!(rules(|_| {}), []);
    assert_eq!(rules(|job| job.release = 1), [Rule::Release]);
    assert_eq!(rules(|job| job.operations[1].min_wait = 1), [Rule::MinWait]);
    assert_eq!(rules(|job| job.deadline = Some(13)), [Rule::Deadline]);
    assert_eq!(rules(|job| job.deadline = Some(14)), []);
    assert_eq!(rules(|job| job.operations[1].max_wait = Some(13)), [Rule::MaxWait]);
    assert_eq!(rules(|job| job.operations[1].max_wait = Some(14)), []);
    assert_eq!(
        rules(|job| job
            .operations
            .iter_mut()
            .for_each(|it| it.max_duration = MaxDuration::Unlimited)),
        []
    );
    let blocking = |job: &mut Job| {
        (job.operations[0].max_duration, job.operations[1].max_wait) =
            (MaxDuration::Unlimited, Some(0));
    };
    assert_eq!(rules(blocking), [Rule::MaxWait, Rule::MaxDuration]);
}

#[test]
fn a_wait_as_long_as_its_jobs_window_binds_only_if_the_job_is_late() {
    for (deadline, max_wait, is_omitted) in [(9, 9, true), (9, 8, false), (6, 9, false)] {
        let problem = shop(|job| {
            (job.deadline, job.operations[1].max_wait) = (Some(deadline), Some(max_wait));
        });
        assert_eq!(Features::of(&problem).has(Rule::MaxWait), !is_omitted);
        assert!(Features::with(&problem, &Maxima::even_if_late(&problem)).has(Rule::MaxWait));
    }
}

#[test]
fn a_rule_that_no_technique_lists_is_left_to_the_general_searches() {
    let known = Features::of(&shop(|job| job.deadline = Some(5)));
    let unknown = Features { rules: known.rules | 1 << Rule::ALL.len(), ..known };
    assert!(known.is_plain() && !unknown.is_plain());
    for name in ["auto", "bounds", "insertion", "tabu", "learning", "neighbourhood"] {
        assert_eq!(unknown.objection_to(name.parse().unwrap()), None);
    }
    let fixed = Features::of(&shop(|job| job.operations[0].rules.start = Some(1)));
    for strategy in ["one-pass", "backtrack", "dynamic", "hbss"].map(|it| it.parse().unwrap()) {
        assert_eq!(known.objection_to(strategy), None);
        assert!(unknown.objection_to(strategy).is_some());
        assert_eq!(fixed.objection_to(strategy).unwrap(), "it does not keep fixed starts");
    }
    assert!(known.suit(Technique::LoadBound) && !unknown.suit(Technique::LoadBound));
}
