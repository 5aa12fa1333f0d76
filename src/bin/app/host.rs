//! What `static/host.js` does for the page: workers, files, storage and downloads.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::{Serializer, from_value};
use tracktree::base::{Code, Day, Error};
use tracktree::projects::workers::{Request, Task, Update};
use tracktree::projects::{Action, Found, HeldFile, Link, StorageFault, Write, Written};
use tracktree::study::EXAMPLE_DATA;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = tracktreeHost)]
extern "C" {
    #[wasm_bindgen(js_name = submit, catch)]
    async fn submit_js(
        channel: &str,
        request: JsValue,
        on_update: &Closure<dyn FnMut(JsValue)>,
    ) -> Result<JsValue, JsValue>;
    /// Cancels every job on a channel.
    pub fn cancel(channel: &str);
    #[wasm_bindgen(js_name = workerCount)]
    pub fn worker_count() -> usize;

    #[wasm_bindgen(js_name = hold)]
    fn hold_js(file: &web_sys::File) -> JsValue;
    #[wasm_bindgen(js_name = holdText)]
    fn hold_text_js(name: &str, text: &str, is_base64: bool) -> JsValue;
    #[wasm_bindgen(js_name = holdBundled, catch)]
    async fn hold_bundled_js(name: &str) -> Result<JsValue, JsValue>;
    /// The name of a folder among what is dropped.
    #[wasm_bindgen(js_name = droppedFolder)]
    pub fn dropped_folder(dropped: &web_sys::DataTransfer) -> Option<String>;

    #[wasm_bindgen(js_name = load, catch)]
    async fn load_js() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = write, catch)]
    async fn write_js(write: JsValue) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = erase, catch)]
    async fn erase_js(id: Option<String>) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = askToPersist)]
    pub async fn ask_to_persist() -> JsValue;
    #[wasm_bindgen(js_name = lastOpen)]
    fn last_open() -> Option<String>;
    #[wasm_bindgen(js_name = returnTo)]
    pub fn return_to(id: &str);
    #[wasm_bindgen(js_name = uniqueId)]
    pub fn unique_id() -> String;

    #[wasm_bindgen(js_name = followLink)]
    async fn follow_link_js() -> JsValue;
    /// Copies a link to the study if it may, and returns the link.
    #[wasm_bindgen(js_name = shareLink)]
    pub fn share_link(study: &str) -> String;
    #[wasm_bindgen(js_name = usesDecimalComma)]
    pub fn uses_decimal_comma() -> bool;
    /// A date and a time of day, as the user's language writes them.
    #[wasm_bindgen(js_name = localTime)]
    pub fn local_time(unix_seconds: f64) -> String;

    #[wasm_bindgen(js_name = downloadText)]
    pub fn download_text(name: &str, text: &str);
    #[wasm_bindgen(js_name = downloadBase64)]
    pub fn download_base64(name: &str, encoded: &str);
    #[wasm_bindgen(js_name = downloadPng, catch)]
    pub async fn download_png(name: &str, svg: &str) -> Result<(), JsValue>;

    /// Opens the folds around a setting's field, and focuses it.
    pub fn reveal(key: &str);
    /// Calls back now, and whenever the window's size or the colour scheme changes, with whether it
    /// is dark.
    #[wasm_bindgen(js_name = watchDisplay)]
    pub fn watch_display(on_change: &JsValue);
    #[wasm_bindgen(js_name = toggleTheme)]
    pub fn toggle_theme();
    /// plotters leaves a canvas's joins mitred, which puts spikes on a jagged line.
    #[wasm_bindgen(js_name = roundJoins)]
    pub fn round_joins(canvas: &web_sys::HtmlCanvasElement);
    /// Takes down the loading message.
    pub fn ready();
}

/// In Unix seconds.
pub fn now() -> u64 {
    (js_sys::Date::now() / 1000.0) as u64
}

pub fn day() -> Day {
    Day::from_unix(now())
}

fn member(value: &JsValue, name: &str) -> JsValue {
    js_sys::Reflect::get(value, &name.into()).unwrap_or_default()
}

fn to_js(value: &impl Serialize) -> JsValue {
    value
        .serialize(&Serializer::json_compatible())
        .expect("messages have only text keys")
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> T {
    from_value(value).expect("the page, its host and its workers are of one build")
}

/// The engine's own error where there is one, and otherwise the host's `Fault`.
pub fn to_error(thrown: &JsValue) -> Error {
    from_value(member(thrown, "details")).unwrap_or_else(|_| {
        let text = |name: &str| member(thrown, name).as_string();
        let code = from_value(member(thrown, "code")).unwrap_or(Code::WorkerStopped);
        let cause = text("what").or(text("message")).unwrap_or_default();
        Error::no_solution(code, cause, text("remedy").unwrap_or("Try again".into()))
    })
}

/// Runs a job on the pool. `on_reply` sees every reply and its progress. `None` if it is cancelled.
pub async fn stream<T: Task>(
    channel: &str,
    request: Request<T>,
    mut on_reply: impl FnMut(T::Reply, f64) + 'static,
) -> Option<Result<(), Error>> {
    let on_update = Closure::new(move |update: JsValue| {
        if let Update::Reply { reply, progress } = from_js(update) {
            on_reply(reply, progress);
        }
    });
    match submit_js(channel, to_js(&request.for_sending()), &on_update).await {
        Ok(_) => Some(Ok(())),
        Err(thrown) if member(&thrown, "name") == "AbortError" => None,
        Err(thrown) => Some(Err(to_error(&thrown))),
    }
}

/// Runs a job that has one reply. `None` if it is cancelled.
pub async fn ask<T: Task<Reply: 'static>>(
    channel: &str,
    request: Request<T>,
) -> Option<Result<T::Reply, Error>> {
    let last = std::rc::Rc::new(std::cell::Cell::new(None));
    let slot = last.clone();
    let outcome = stream(channel, request, move |reply, _| slot.set(Some(reply))).await?;
    outcome.map(|()| last.take()).transpose()
}

pub fn hold(file: &web_sys::File) -> HeldFile {
    from_js(hold_js(file))
}

pub fn hold_text(name: &str, text: &str) -> HeldFile {
    from_js(hold_text_js(name, text, false))
}

pub fn hold_base64(name: &str, encoded: &str) -> HeldFile {
    from_js(hold_text_js(name, encoded, true))
}

fn to_fault(thrown: JsValue) -> StorageFault {
    let is_full = member(&thrown, "name") == "QuotaExceededError";
    if is_full {
        StorageFault::Full
    } else {
        StorageFault::Blocked
    }
}

pub async fn load() -> Result<Found, StorageFault> {
    load_js().await.map(from_js).map_err(to_fault)
}

pub async fn write(write: &Write) -> Written {
    match write_js(to_js(write)).await {
        Ok(is_stored) if is_stored.is_truthy() => Written::Stored,
        Ok(_) => Written::Overtaken,
        Err(thrown) => Written::Failed(to_fault(thrown)),
    }
}

pub async fn erase(id: Option<String>) -> Result<(), StorageFault> {
    erase_js(id).await.map(drop).map_err(to_fault)
}

/// The first action.
pub async fn start() -> Action {
    #[derive(Deserialize)]
    struct Followed {
        study: String,
        files: Vec<HeldFile>,
    }
    let found = load().await;
    let link: Option<Followed> = from_js(follow_link_js().await);
    let example_data = hold_bundled_js(EXAMPLE_DATA).await;
    Action::Start {
        found,
        last_open: last_open(),
        link: link.map(|Followed { study, files }| Link { study, files }),
        example_data: example_data
            .map(from_js)
            .map_err(|thrown| to_error(&thrown)),
    }
}
