//! The engine as `static/worker-loop.js` calls it.
#![cfg(target_arch = "wasm32")]

use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use tracktree::Error;
use tracktree::projects::workers::tasks::with_extras;
use tracktree::projects::workers::{AnyReply, AnyTask, Request, Update, Worker};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    inner: Worker,
    request: Option<Request<AnyTask>>,
    contents: Vec<Vec<u8>>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Sent {
    Update(Update<AnyReply>),
    Failure { message: String, error: Error },
}

fn to_js(outcome: Result<Update<AnyReply>, Error>) -> Result<JsValue, JsValue> {
    let outcome = outcome.map_or_else(
        |error| Sent::Failure {
            message: error.to_string(),
            error,
        },
        Sent::Update,
    );
    Ok(outcome.serialize(&Serializer::json_compatible())?)
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next request, and returns whether its files must be added before it starts.
    pub fn accept(&mut self, request: JsValue) -> Result<bool, JsValue> {
        self.contents.clear();
        self.request = match serde_wasm_bindgen::from_value(request) {
            Ok(request) => Some(request),
            // The lean worker cannot read the tasks that are for the full one.
            Err(_) if with_extras().is_err() => None,
            Err(error) => return Err(error.into()),
        };
        Ok(self
            .request
            .as_ref()
            .is_some_and(|it| self.inner.needs_files(it)))
    }

    pub fn add_file(&mut self, bytes: Vec<u8>) {
        self.contents.push(bytes);
    }

    pub fn start(&mut self) -> Result<JsValue, JsValue> {
        let Some(request) = self.request.take() else {
            return to_js(Err(with_extras().err().ok_or("no request was accepted")?));
        };
        to_js(
            self.inner
                .start(&request, &std::mem::take(&mut self.contents)),
        )
    }

    pub fn build_trees(&mut self) -> Result<Vec<f64>, JsValue> {
        Ok(self
            .inner
            .running()
            .map_err(|error| error.to_string())?
            .build())
    }

    pub fn receive_trees(&mut self, numbers: &[f64]) -> Result<(), JsValue> {
        self.inner
            .running()
            .map_err(|error| error.to_string())?
            .receive(numbers);
        Ok(())
    }

    pub fn resume(&mut self) -> Result<JsValue, JsValue> {
        to_js(self.inner.resume())
    }
}
