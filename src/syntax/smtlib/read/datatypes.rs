//! Declarations of datatypes.
//!
//! ```text
//! (declare-datatype Colour ((red) (green)))
//! (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
//! (declare-datatypes (T) ((List nil (cons (head T) (tail List)))))            the older form
//! ```
//!
//! A declaration makes a *template*. Each use with other parameters, such as `(List Int)`, makes an
//! *instance*: first only a sort, and its constructors once the sort being read is whole. Instances
//! can thus mention each other.

use super::reader::Reader;
use super::sorts::SortParameter;
use crate::logic::{DatatypeFlaw, Sort};
use crate::syntax::smtlib::environment::{
    ConstructorId, Function, NamedConstructor, SortName, Template, TemplateConstructor,
};
use crate::syntax::smtlib::print::sort_text;
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read};
use std::sync::Arc;

/// Checking a group is cubic at worst. Verifiers declare up to some hundreds at once.
const MOST_INSTANCES_AT_ONCE: usize = 2000;

/// The text of one datatype.
struct Declaration<'a> {
    name: Expr<'a>,
    parameters: Vec<Expr<'a>>,
    constructors: Vec<Expr<'a>>,
    /// In the older form all datatypes of a command share their parameters, and may leave them out.
    has_implicit_parameters: bool,
}

impl<'a> Declaration<'a> {
    fn all_of(command: Expr<'a>) -> Read<Vec<Self>> {
        let [keyword, heads, bodies] =
            command.exactly("a command, its sorts and their constructors")?;
        if keyword.text() == "declare-datatype" {
            return Ok(vec![Declaration::new(heads, bodies)?]);
        }
        let heads: Vec<Expr> = heads.list("a list of sorts with their arities")?.collect();
        let body_list: Vec<Expr> = bodies.list("a list of datatypes")?.collect();
        if heads.iter().all(|head| head.kind() != Kind::List) {
            return body_list
                .into_iter()
                .map(|body| Declaration::older(&heads, body))
                .collect();
        }
        if heads.len() != body_list.len() {
            return Err(bodies.expected("one list of constructors for each sort"));
        }

        let mut declarations = Vec::new();
        for (head, body) in heads.into_iter().zip(body_list) {
            let [name, arity] = head.exactly("(name arity)")?;
            let declaration = Declaration::new(name, body)?;
            if declaration.parameters.len() != arity.count()? {
                return Err(Flaw::invalid(
                    arity.span(),
                    "the datatype has another number of parameters",
                ));
            }
            declarations.push(declaration);
        }
        Ok(declarations)
    }

    fn new(name: Expr<'a>, mut body: Expr<'a>) -> Read<Self> {
        let mut parameters = Vec::new();
        if body.items().next().map(Expr::text) == Some("par") {
            let [_, names, constructors] = body.exactly("(par (name ...) (constructor ...))")?;
            parameters.extend(names.list("a list of names")?);
            body = constructors;
        }
        let constructors = body.list("a list of constructors")?.collect();
        Ok(Declaration {
            name,
            parameters,
            constructors,
            has_implicit_parameters: false,
        })
    }

    fn older(parameters: &[Expr<'a>], body: Expr<'a>) -> Read<Self> {
        let mut items = body.list("(name constructor ...)")?;
        Ok(Declaration {
            name: items
                .next()
                .ok_or_else(|| body.expected("(name constructor ...)"))?,
            parameters: parameters.to_vec(),
            constructors: items.collect(),
            has_implicit_parameters: true,
        })
    }
}

impl Reader<'_> {
    /// Declares all of a command's datatypes, or none.
    pub(super) fn declare_datatypes(&mut self, command: Expr) -> Read<()> {
        let mark = self.environment.mark();
        let result = self
            .declare_templates(command)
            .and_then(|()| self.complete_sorts(command));
        if result.is_err() {
            self.abandon_sorts();
            self.environment.restore(mark);
        }
        result
    }

    fn declare_templates(&mut self, command: Expr) -> Read<()> {
        let declarations = Declaration::all_of(command)?;
        let mut ids = Vec::new();
        for declaration in &declarations {
            let constructor = self.environment.new_constructor();
            let arity = declaration.parameters.len();
            self.introduce_sort(declaration.name, SortName::Declared { constructor, arity })?;
            self.environment
                .templates
                .insert(constructor, Arc::default());
            ids.push(constructor);
        }

        for (declaration, &id) in declarations.iter().zip(&ids) {
            let mut parameters = Vec::new();
            for parameter in &declaration.parameters {
                let placeholder = self.terms.declare_sort(parameter.text(), &[]);
                parameters.push(SortParameter {
                    name: parameter.symbol()?,
                    placeholder,
                });
            }
            let placeholders: Vec<Sort> = parameters.iter().map(|each| each.placeholder).collect();
            if declaration.has_implicit_parameters && !placeholders.is_empty() {
                for (sibling, &sibling_id) in declarations.iter().zip(&ids) {
                    let name = sibling.name.symbol()?;
                    let placeholder = self.environment.declared_sort(
                        self.terms,
                        sibling_id,
                        name,
                        placeholders.clone(),
                    );
                    parameters.push(SortParameter { name, placeholder });
                }
            }

            let name = declaration.name.symbol()?;
            let constructors = self.template_constructors(declaration, id, &parameters)?;
            // One instance is made at once, so that a flaw is reported here and not at a use.
            self.environment
                .declared_sort(self.terms, id, name, placeholders.clone());
            let template = Template {
                name: name.to_owned(),
                placeholders,
                constructors,
            };
            self.environment.templates.insert(id, Arc::new(template));
        }
        Ok(())
    }

    fn template_constructors(
        &mut self,
        declaration: &Declaration,
        datatype: ConstructorId,
        parameters: &[SortParameter],
    ) -> Read<Vec<TemplateConstructor>> {
        let mut constructors = Vec::new();
        for (position, &constructor) in declaration.constructors.iter().enumerate() {
            let named = NamedConstructor { datatype, position };
            let mut items = constructor.items();
            let name = items.next().unwrap_or(constructor);
            self.introduce(name, Function::Constructor(named))?;

            let mut fields = Vec::new();
            for field in items {
                let [selector, sort] = field.exactly("(selector sort)")?;
                self.introduce(selector, Function::Selector(named, fields.len()))?;
                fields.push((
                    selector.symbol()?.to_owned(),
                    self.sort_with(sort, parameters, 0)?,
                ));
            }
            constructors.push(TemplateConstructor {
                name: name.symbol()?.to_owned(),
                fields,
            });
        }
        Ok(constructors)
    }

    /// Gives the new instances their constructors, and checks them. An error points at `place`.
    pub(super) fn complete_sorts(&mut self, place: Expr) -> Read<()> {
        let result = self.fill_instances(place).and_then(|()| {
            self.terms
                .complete_datatypes()
                .map_err(|flaw| self.datatype_error(flaw, place))
        });
        if result.is_err() {
            self.abandon_sorts();
        }
        result
    }

    fn fill_instances(&mut self, place: Expr) -> Read<()> {
        let mut count = 0;
        while let Some(sort) = self.environment.unfilled.pop() {
            count += 1;
            // Either limit is reached by a datatype that holds itself with ever larger parameters.
            if count > MOST_INSTANCES_AT_ONCE {
                let message =
                    format!("at most {MOST_INSTANCES_AT_ONCE} datatypes may be made at once");
                return Err(Flaw::invalid(place.span(), message));
            }
            self.check_sort_size(sort, place)?;

            let template =
                self.environment.templates[&self.environment.constructor_of[&sort]].clone();
            let (_, args) = self.terms.sort_outline(sort);
            for constructor in &template.constructors {
                let mut fields = Vec::new();
                for (name, generic) in &constructor.fields {
                    let field_sort = self.expand_sort(*generic, &template.placeholders, &args);
                    if let Some(defect) = self.sort_defect(field_sort) {
                        return Err(Flaw::invalid(place.span(), defect));
                    }
                    fields.push((name.as_str(), field_sort));
                }
                self.terms.add_constructor(sort, &constructor.name, &fields);
            }
        }
        Ok(())
    }

    fn abandon_sorts(&mut self) {
        let abandoned = self.terms.abandon_datatypes();
        self.environment
            .sort_instances
            .retain(|_, sort| !abandoned.contains(sort));
        self.environment.unfilled.clear();
    }

    fn datatype_error(&self, flaw: DatatypeFlaw, place: Expr) -> Flaw {
        let text = |sort| sort_text(self.terms, sort);
        match flaw {
            DatatypeFlaw::NoFiniteValue(sort) => Flaw::invalid(
                place.span(),
                format!("the datatype {} has no finite value", text(sort)),
            ),
            DatatypeFlaw::TooDeep(sort) => Flaw::invalid(
                place.span(),
                format!("the datatype {} is nested too deeply", text(sort)),
            ),
            DatatypeFlaw::RecursiveThroughArray(sort) => Flaw::unsupported(
                place.span(),
                format!(
                    "datatypes such as {} that hold arrays or sets of themselves",
                    text(sort)
                ),
            ),
        }
    }
}
