//! Python's values, with their truth, equality and text.

use super::{number, syntax::Lambda};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::{Rc, Weak};

/// What a collection costs the meter. It is high, because it bounds how deeply collections can nest.
const COLLECTION_BYTES: usize = 512;
pub(super) const ITEM_BYTES: usize = size_of::<Value>();

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    List,
    Tuple,
    /// Its items are keys and values by turns.
    Dict,
    /// A range, or a dict's keys, values or items.
    View,
    /// What `map`, `zip` and their like give. It can be gone through once.
    Iterator,
}

/// A variable of a comprehension or a lambda.
pub type Local = (Rc<str>, Value);

pub struct Collection {
    pub kind: Kind,
    /// xacro wraps what it reads from YAML: a key can follow a dot, and a collection within is handed out as a copy.
    pub is_wrapped: bool,
    pub items: RefCell<Vec<Value>>,
    is_spent: Cell<bool>,
}

#[derive(Clone)]
pub enum Value {
    None,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    Many(Rc<Collection>),
    /// A built-in function or type, by its module and name.
    Function(&'static str, &'static str),
    Module(&'static str),
    /// The scope of a file that was included with `ns`.
    Space(usize),
    /// With the scope that it was written in, and the variables around it for as long as they last.
    Lambda(Rc<Lambda>, usize, Rc<Vec<Weak<Local>>>),
    /// A date or a time in a YAML file. It can only be left alone.
    Date,
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    pub fn many(kind: Kind, items: Vec<Self>, meter: &Meter) -> Outcome<Self> {
        Self::collection(kind, false, items, meter)
    }

    pub fn collection(kind: Kind, is_wrapped: bool, items: Vec<Self>, meter: &Meter) -> Outcome<Self> {
        meter.spend(COLLECTION_BYTES + items.len() * ITEM_BYTES)?;
        Ok(Self::Many(Rc::new(Collection { kind, is_wrapped, items: RefCell::new(items), is_spent: Cell::new(false) })))
    }

    /// A wrapped copy of a list or dict, or else the value itself.
    pub fn wrapped(self, meter: &Meter) -> Outcome<Self> {
        match &self {
            Self::Many(many) if matches!(many.kind, Kind::List | Kind::Dict) => {
                Self::collection(many.kind, true, many.items.borrow().clone(), meter)
            }
            _ => Ok(self),
        }
    }

    pub fn of_kind(&self, kind: Kind) -> Option<&Collection> {
        if let Self::Many(many) = self { Some(&**many).filter(|many| many.kind == kind) } else { None }
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::None => "NoneType",
            Self::Bool(_) => "bool",
            Self::Int(_) => "int",
            Self::Float(_) => "float",
            Self::Text(_) => "str",
            Self::Many(many) => ["list", "tuple", "dict", "range", "iterator"][many.kind as usize],
            Self::Function(..) | Self::Lambda(..) => "function",
            Self::Module(_) | Self::Space(_) => "namespace",
            Self::Date => "date",
        }
    }

    pub fn is_not<T>(&self, wanted: &str) -> Outcome<T> {
        Err(format!("{wanted} is needed, not a value of type {}", self.type_name()))
    }

    pub fn int(&self) -> Outcome<i128> {
        match *self {
            Self::Bool(flag) => Ok(flag.into()),
            Self::Int(number) => Ok(number),
            _ => self.is_not("a whole number"),
        }
    }

    pub fn is_int(&self) -> bool {
        matches!(self, Self::Bool(_) | Self::Int(_))
    }

    pub fn is_number(&self) -> bool {
        self.is_int() || matches!(self, Self::Float(_))
    }

    pub fn float(&self) -> Outcome<f64> {
        match *self {
            Self::Float(number) => Ok(number),
            _ if self.is_int() => Ok(self.int()? as f64),
            _ => self.is_not("a number"),
        }
    }

    pub fn text(&self) -> Outcome<&str> {
        if let Self::Text(text) = self { Ok(text) } else { self.is_not("a string") }
    }

    pub fn truth(&self) -> Outcome<bool> {
        match self {
            Self::None => Ok(false),
            Self::Text(text) => Ok(!text.is_empty()),
            Self::Many(many) => Ok(many.kind == Kind::Iterator || !many.items.borrow().is_empty()),
            _ => Ok(self.float()? != 0.0),
        }
    }

    /// What a `for` goes through.
    pub fn items(&self, meter: &Meter) -> Outcome<Vec<Self>> {
        let Self::Many(many) = self else {
            let text = self.text().or_else(|_| self.is_not("a sequence"))?;
            meter.spend(text.len() * 2 * ITEM_BYTES)?;
            return Ok(text.chars().map(|letter| letter.to_string().into()).collect());
        };
        if many.kind == Kind::Iterator && many.is_spent.replace(true) {
            return unsupported("a second pass through an iterator");
        }
        let items = many.items.borrow();
        meter.spend(items.len() * ITEM_BYTES)?;
        let items = items.iter().step_by(if many.kind == Kind::Dict { 2 } else { 1 }).cloned();
        items.map(|item| if many.is_wrapped { item.wrapped(meter) } else { Ok(item) }).collect()
    }

    /// Where a key is among a dict's keys and values.
    pub fn place_in(&self, entries: &[Self], meter: &Meter) -> Outcome<Option<usize>> {
        if self.of_kind(Kind::List).or(self.of_kind(Kind::Dict)).is_some() {
            return self.is_not("a key");
        }
        for place in (0..entries.len()).step_by(2) {
            if self.equals(&entries[place], meter)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// Sets this key in a dict's keys and values.
    pub fn set_in(self, entries: &mut Vec<Self>, value: Self, meter: &Meter) -> Outcome<()> {
        match self.place_in(entries, meter)? {
            Some(place) => entries[place + 1] = value,
            None => entries.extend([self, value]),
        }
        Ok(())
    }

    pub fn equals(&self, other: &Self, meter: &Meter) -> Outcome<bool> {
        if let (Self::Text(own), Self::Text(other)) = (self, other) {
            return meter.spend(1 + own.len().min(other.len())).map(|()| own == other);
        }
        let _level = meter.enter()?;
        match (self, other) {
            _ if self.is_number() && other.is_number() => Ok(self.order(other, meter)? == Some(Ordering::Equal)),
            _ if self.type_name() != other.type_name() => Ok(false),
            (Self::None, _) => Ok(true),
            (Self::Function(home, own), Self::Function(other_home, other)) => Ok((home, own) == (other_home, other)),
            (Self::Many(own), Self::Many(other)) if !matches!(own.kind, Kind::View | Kind::Iterator) => {
                let (items, others) = (own.items.borrow(), other.items.borrow());
                let is_same = |index: usize| match own.kind {
                    Kind::Dict if index % 2 == 1 => Ok(true),
                    Kind::Dict => items[index]
                        .place_in(&others, meter)?
                        .map_or(Ok(false), |place| items[index + 1].equals(&others[place + 1], meter)),
                    _ => items[index].equals(&others[index], meter),
                };
                (0..items.len()).try_fold(items.len() == others.len(), |same, index| Ok(same && is_same(index)?))
            }
            _ => unsupported(format_args!("comparing two of type {}", self.type_name())),
        }
    }

    /// How two values sort. A NaN does not.
    pub fn order(&self, other: &Self, meter: &Meter) -> Outcome<Option<Ordering>> {
        let _level = meter.enter()?;
        match (self, other) {
            _ if self.is_int() && other.is_int() => Ok(Some(self.int()?.cmp(&other.int()?))),
            // A large whole number may differ from the float that it rounds to.
            (Self::Int(own), Self::Float(other)) if *own as f64 == *other => Ok(Some(own.cmp(&number::whole(*other)?))),
            (Self::Float(_), Self::Int(_)) => Ok(other.order(self, meter)?.map(Ordering::reverse)),
            _ if self.is_number() && other.is_number() => Ok(self.float()?.partial_cmp(&other.float()?)),
            (Self::Text(own), Self::Text(other)) => meter.spend(own.len()).map(|()| Some(own.cmp(other))),
            (Self::Many(own), Self::Many(other))
                if own.kind == other.kind && matches!(own.kind, Kind::List | Kind::Tuple) =>
            {
                let (items, others) = (own.items.borrow(), other.items.borrow());
                for (item, other) in items.iter().zip(others.iter()) {
                    if !item.equals(other, meter)? {
                        return item.order(other, meter);
                    }
                }
                Ok(Some(items.len().cmp(&others.len())))
            }
            _ => Err(format!("values of type {} and {} have no order", self.type_name(), other.type_name())),
        }
    }

    /// Python's `str`.
    pub fn show(&self, meter: &Meter) -> Outcome<String> {
        if let Self::Text(text) = self { meter.spend(text.len()).map(|()| text.to_string()) } else { self.repr(meter) }
    }

    /// Python's `repr`.
    pub fn repr(&self, meter: &Meter) -> Outcome<String> {
        let _level = meter.enter()?;
        let text = match self {
            Self::None => "None".into(),
            Self::Bool(flag) => if *flag { "True" } else { "False" }.into(),
            Self::Int(number) => number.to_string(),
            Self::Float(number) => number::shortest(*number),
            Self::Text(text) if text.chars().all(|letter| matches!(letter, ' '..='~') || letter.is_alphanumeric()) => {
                match text.replace('\\', "\\\\") {
                    text if text.contains('\'') && !text.contains('"') => format!("\"{text}\""),
                    text => format!("'{}'", text.replace('\'', "\\'")),
                }
            }
            Self::Many(many) if !matches!(many.kind, Kind::View | Kind::Iterator) => {
                let items: Vec<String> = many.items.borrow().iter().map(|x| x.repr(meter)).collect::<Outcome<_>>()?;
                match many.kind {
                    Kind::List => format!("[{}]", items.join(", ")),
                    Kind::Tuple => format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" }),
                    _ => format!("{{{}}}", items.chunks(2).map(|pair| pair.join(": ")).collect::<Vec<_>>().join(", ")),
                }
            }
            _ => return unsupported(format_args!("the text of this {}", self.type_name())),
        };
        meter.spend(text.len()).map(|()| text)
    }
}
