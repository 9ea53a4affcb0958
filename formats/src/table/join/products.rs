//! What tables of products say of each: its family, and the name of its routing.

use super::{Keys, Part, of_kind};
use crate::message::Log;
use crate::table::kind::Kind;
use crate::table::vocabulary::Field::{self, Family, Product, Routing};

const FIELDS: [Field; 2] = [Family, Routing];

#[derive(Default)]
pub struct Products<'a> {
    names: Keys<'a>,
    /// By product, in the order of `FIELDS`.
    texts: Vec<[Option<&'a str>; 2]>,
}

impl<'a> Products<'a> {
    pub fn read(parts: &[Part<'a>], log: &Log) -> Self {
        let mut products = Self::default();
        for part in of_kind(parts, Kind::Products) {
            for row in 0..part.len() {
                let Some(name) = part.text(row, Product) else { continue };
                let place = products.names.add(name);
                products.texts.resize(products.names.names.len(), [None; 2]);
                for (field, known) in FIELDS.into_iter().zip(&mut products.texts[place]) {
                    let Some(cell) = part.stated(row, field) else { continue };
                    if *known.get_or_insert(cell.text) != cell.text {
                        let cause = format!("is a second {} of its product", field.name());
                        part.fault(row, field, &cause, log);
                    }
                }
            }
        }
        products
    }

    pub fn get(&self, product: &str, field: Field) -> Option<&'a str> {
        let place = FIELDS.iter().position(|&own| own == field && !self.texts.is_empty())?;
        self.texts[self.names.find(product)?][place]
    }
}
