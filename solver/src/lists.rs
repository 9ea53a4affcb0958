//! Many short lists, laid end to end.

#[derive(Clone, Debug, Default)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Each entry names its list. Those of one list keep their order.
    pub fn new(list_count: u32, entries: &[(u32, T)]) -> Self {
        let mut starts = vec![0; list_count as usize + 1];
        entries.iter().for_each(|&(list, _)| starts[list as usize] += 1);
        (1..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut items: Vec<T> = entries.iter().map(|&(_, item)| item).collect();
        for &(list, item) in entries.iter().rev() {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }

    pub fn count(&self) -> u32 {
        self.starts.len() as u32 - 1
    }
}
