//! A list for each key, all in two allocations.

use std::marker::PhantomData;
use std::ops::Index;

use cranelift_entity::EntityRef;

/// A list of `V` for each `K`, which does not change once it is made.
#[derive(Clone, Debug)]
pub struct Lists<K, V> {
    /// Where each list starts in `items`, and then where the last ends.
    starts: Vec<u32>,
    items: Vec<V>,
    keys: PhantomData<K>,
}

impl<K: EntityRef, V: Copy> Lists<K, V> {
    /// Groups `pairs`, whose keys are below `keys`, and keeps their order.
    pub fn new(keys: usize, pairs: &[(K, V)]) -> Self {
        let mut starts = vec![0u32; keys + 1];
        pairs.iter().for_each(|(key, _)| starts[key.index()] += 1);
        (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
        let mut items: Vec<V> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs.iter().rev() {
            starts[key.index()] -= 1;
            items[starts[key.index()] as usize] = item;
        }
        Self { starts, items, keys: PhantomData }
    }
}

impl<K: EntityRef, V> Index<K> for Lists<K, V> {
    type Output = [V];

    /// The list of `key`, which is empty if the key is newer than the lists.
    #[inline]
    fn index(&self, key: K) -> &[V] {
        match self.starts.get(key.index() + 1) {
            Some(&end) => &self.items[self.starts[key.index()] as usize..end as usize],
            None => &[],
        }
    }
}
