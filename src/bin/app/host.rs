//! What `static/host.js` does for the page: workers, files and downloads.

use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::{Serializer, from_value};
use tracktree::Error;
use tracktree::base::Day;
use tracktree::projects::workers::{Reply, Request, Update};
use wasm_bindgen::prelude::*;

/// A file that the host holds. Its bytes never enter the page's own memory.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldFile {
    pub name: String,
    pub id: String,
    /// Whether it is the bundled example's.
    pub bundled: bool,
}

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
    /// What a link or the browser's storage says to open.
    #[wasm_bindgen(js_name = restore)]
    async fn restore_js() -> JsValue;
    #[wasm_bindgen(js_name = remember, catch)]
    async fn remember_js(
        study: &str,
        solver: &str,
        files: JsValue,
        overwrites: bool,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch)]
    pub async fn forget() -> Result<(), JsValue>;
    /// Whether another tab has stored a project since this one read or stored its own.
    #[wasm_bindgen(js_name = isBehind)]
    pub async fn is_behind() -> JsValue;
    /// The name of a folder among what is dropped.
    #[wasm_bindgen(js_name = droppedFolder)]
    pub fn dropped_folder(dropped: &web_sys::DataTransfer) -> Option<String>;
    #[wasm_bindgen(js_name = usesDecimalComma)]
    pub fn uses_decimal_comma() -> bool;
    /// Copies a link to the study if it may, and returns the link.
    #[wasm_bindgen(js_name = shareLink)]
    pub fn share_link(study: &str) -> String;
    #[wasm_bindgen(js_name = holdBundled, catch)]
    async fn hold_bundled_js(name: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = downloadText)]
    pub fn download_text(name: &str, text: &str);
    #[wasm_bindgen(js_name = downloadBase64)]
    pub fn download_base64(name: &str, encoded: &str);
    #[wasm_bindgen(js_name = downloadPng, catch)]
    pub async fn download_png(name: &str, svg: &str) -> Result<(), JsValue>;
    /// Opens the folds around a setting's field, and focuses it.
    pub fn reveal(key: &str);
    /// Calls back now, and whenever the window's size or the colour scheme changes, with whether it is dark.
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

pub enum Stopped {
    Cancelled,
    Failed(Error),
}

pub fn day() -> Day {
    Day::from_unix((js_sys::Date::now() / 1000.0) as u64)
}

fn member(value: &JsValue, name: &str) -> JsValue {
    js_sys::Reflect::get(value, &name.into()).unwrap_or_default()
}

/// The engine's own error where there is one; otherwise the browser's, whose message includes its remedy.
pub fn to_error(thrown: &JsValue) -> Error {
    from_value(member(thrown, "details")).unwrap_or_else(|_| {
        let message = member(thrown, "message").as_string().unwrap_or_default();
        let (cause, remedy) = message
            .trim_end_matches('.')
            .rsplit_once(". ")
            .unwrap_or((&message, "Try again"));
        Error::no_solution(cause, remedy)
    })
}

/// Runs a job on the pool. `on_update` sees every update, the last too.
pub async fn stream(
    channel: &str,
    request: &Request,
    mut on_update: impl FnMut(Update) + 'static,
) -> Result<(), Stopped> {
    let on_update = Closure::new(move |update: JsValue| {
        on_update(from_value(update).expect("page and worker are of one build"))
    });
    let request = request
        .serialize(&Serializer::json_compatible())
        .expect("requests have only text keys");
    match submit_js(channel, request, &on_update).await {
        Ok(_) => Ok(()),
        Err(thrown) if member(&thrown, "name") == "AbortError" => Err(Stopped::Cancelled),
        Err(thrown) => Err(Stopped::Failed(to_error(&thrown))),
    }
}

/// Runs a job that has one reply.
pub async fn ask(channel: &str, request: &Request) -> Result<Reply, Stopped> {
    let last = std::rc::Rc::new(std::cell::Cell::new(None));
    let slot = last.clone();
    stream(channel, request, move |update| slot.set(Some(update.reply))).await?;
    last.take().ok_or(Stopped::Cancelled)
}

fn to_file(held: JsValue) -> HeldFile {
    from_value(held).expect("the host describes its files so")
}

pub fn hold(file: &web_sys::File) -> HeldFile {
    to_file(hold_js(file))
}

pub async fn hold_bundled(name: &str) -> Result<HeldFile, Error> {
    hold_bundled_js(name)
        .await
        .map(to_file)
        .map_err(|thrown| to_error(&thrown))
}

pub fn hold_text(name: &str, text: &str) -> HeldFile {
    to_file(hold_text_js(name, text, false))
}

pub fn hold_base64(name: &str, encoded: &str) -> HeldFile {
    to_file(hold_text_js(name, encoded, true))
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Restored {
    pub study: Option<String>,
    pub solver: Option<String>,
    pub files: Vec<HeldFile>,
    /// Whether storage holds something else, which must not be replaced without asking.
    pub is_guarded: bool,
    pub message: Option<String>,
    /// Why storage cannot be used.
    pub failure: Option<String>,
}

pub async fn restore() -> Restored {
    from_value(restore_js().await).unwrap_or_default()
}

/// Returns whether the project was stored: what another tab has stored since gives way only if `overwrites`.
pub async fn remember(
    study: &str,
    solver: &str,
    files: &[HeldFile],
    overwrites: bool,
) -> Result<bool, Error> {
    let files = files
        .serialize(&Serializer::json_compatible())
        .unwrap_or_default();
    remember_js(study, solver, files, overwrites)
        .await
        .map(|is_stored| is_stored.is_truthy())
        .map_err(|thrown| to_error(&thrown))
}
