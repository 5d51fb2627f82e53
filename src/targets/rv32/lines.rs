//! The source line of each instruction of an image that has DWARF.

use std::collections::BTreeMap;

use uncol_rv32::image::Image;

pub(super) struct Lines(BTreeMap<u64, (String, u32)>);

impl Lines {
    pub fn of(image: &Image) -> Self {
        let report = uncol_inspect::of_elf(image.elf(), None, None, &|| Err(String::new()));
        let functions = report.into_iter().flat_map(|report| report.functions);
        let lines = functions
            .flat_map(|function| function.instructions)
            .filter_map(|it| it.source.map(|place| (it.address, (place.file, place.line))));
        Self(lines.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `FILE:LINE`. The runtime has none.
    pub fn at(&self, address: u32) -> Option<String> {
        self.0.get(&address.into()).map(|(file, line)| format!("{file}:{line}"))
    }
}
