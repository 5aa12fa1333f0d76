//! A chart on a canvas, with its legend, its crosshair and its table.

use super::blocks::Slot;
use super::table;
use crate::host;
use crate::state::{State, Tab};
use crate::widgets::{action, menu};
use leptos::task::spawn_local;
use leptos::{ev, html, prelude::*};
use plotters_canvas::CanvasBackend;
use tracktree::present::draw::{Frame, Heading, Pen, Readout, Theme, to_svg};
use tracktree::present::{Block, Chart};
use web_sys::HtmlCanvasElement;

const EXPORT_WIDTH: f64 = 960.0;
const READOUT_LINES: usize = 16;

#[derive(Clone, Copy)]
struct Figure {
    state: State,
    slot: Slot,
    hidden: RwSignal<Vec<String>>,
    frame: StoredValue<Frame>,
    readout: RwSignal<Option<Readout>>,
    open_point: Option<OpenPoint>,
}

/// What a click on a point of a sweep does, as context.
#[derive(Clone, Copy)]
pub struct OpenPoint(pub Callback<usize>);

impl Figure {
    fn with<T>(self, read: impl FnOnce(&Chart) -> T) -> Option<T> {
        self.slot.with(|block| {
            if let Block::Chart(chart) = block {
                Some(read(chart))
            } else {
                None
            }
        })
    }

    fn draw(self, canvas: &HtmlCanvasElement) {
        let (theme, hidden, width) = (
            self.state.theme.get(),
            self.hidden.get(),
            f64::from(canvas.client_width()),
        );
        // plotters draws on whole pixels, so even a plain screen gets two for each of its own.
        let scale = window().device_pixel_ratio().max(2.0);
        self.with(|chart| {
            canvas.set_width((width * scale) as u32);
            canvas.set_height((chart.height(width) * scale) as u32);
            if let Some(backend) = CanvasBackend::with_canvas_object(canvas.clone()) {
                host::round_joins(canvas);
                self.frame.set_value(chart.draw(
                    &Pen::new(backend, scale, 1.0, theme),
                    width,
                    0.0,
                    &hidden,
                ));
            }
        });
    }

    fn point_at(self, event: &ev::MouseEvent) {
        let place = (event.offset_x().into(), event.offset_y().into());
        self.readout.set(
            untrack(|| {
                self.with(|chart| chart.readout(&self.frame.get_value(), place, &self.hidden.get()))
            })
            .flatten(),
        );
    }

    /// Opens what lies behind the point under the crosshair: a sweep's backtest, or a date's scenarios.
    fn open(self) {
        let (Some(readout), state) = (self.readout.get_untracked(), self.state) else {
            return;
        };
        if let (Some(index), Some(open)) = (readout.link, self.open_point) {
            open.0.run(index);
        } else if untrack(|| self.with(|chart| chart.id == "wealth")) == Some(true) {
            let dates = state
                .result
                .with_untracked(|result| result.as_ref().map(|result| result.dates.clone()))
                .unwrap_or_default();
            state
                .step
                .set(dates.partition_point(|date| f64::from(date.number()) < readout.x));
            // A strategy that plans on no tree would show none.
            let has_tree = |place: &usize| {
                let now = state.now.read_untracked();
                let model = now
                    .form
                    .study
                    .strategies
                    .get(*place)
                    .map(|it| it.model.name());
                model.is_some_and(|model| model.offers("scenarios"))
            };
            let places = 0..untrack(|| state.count("strategies"));
            if let Some(place) = [state.strategy.get_untracked()]
                .into_iter()
                .chain(places)
                .find(has_tree)
            {
                state.strategy.set(place);
            }
            state.tab.set(Tab::Scenarios);
        }
    }

    fn on_key(self, event: &ev::KeyboardEvent) {
        let stops = untrack(|| {
            self.with(|chart| chart.readouts(&self.frame.get_value(), &self.hidden.get()))
        })
        .unwrap_or_default();
        let at = stops
            .iter()
            .position(|stop| Some(stop) == self.readout.read_untracked().as_ref());
        let last = stops.len().saturating_sub(1);
        let next = match event.key().as_str() {
            "ArrowRight" => at.map_or(0, |at| last.min(at + 1)),
            "ArrowLeft" => at.map_or(last, |at| at.saturating_sub(1)),
            "Home" => 0,
            "End" => last,
            "Escape" => usize::MAX,
            "Enter" => return self.open(),
            _ => return,
        };
        event.prevent_default();
        self.readout.set(stops.get(next).cloned());
    }

    fn download(self, as_png: bool) {
        let picture = |chart: &Chart| {
            (
                chart.id.clone(),
                to_svg(
                    chart,
                    EXPORT_WIDTH,
                    Theme::Light,
                    Heading::Full,
                    &self.hidden.get(),
                )
                .0,
            )
        };
        let Some((id, svg)) = untrack(|| self.with(picture)) else {
            return;
        };
        if !as_png {
            return host::download_text(&format!("{id}.svg"), &svg);
        }
        spawn_local(async move {
            host::download_png(&format!("{id}.png"), &svg)
                .await
                .unwrap_or_else(|thrown| self.state.tell(host::to_error(&thrown).to_note()))
        });
    }

    fn legend(self) -> impl IntoView {
        let entries = Memo::new(move |_| {
            self.with(|chart| {
                chart
                    .traces
                    .iter()
                    .map(|trace| (trace.name.clone(), trace.colour, trace.mark))
                    .collect::<Vec<_>>()
            })
            .unwrap_or_default()
        });
        let entry = move |(name, colour, mark): (String, _, _)| {
            let own = StoredValue::new(name.clone());
            let is_shown = move || !self.hidden.read().contains(&own.read_value());
            let toggle = move |_| {
                self.hidden.update(|hidden| {
                    if hidden.contains(&own.read_value()) {
                        hidden.retain(|name| *name != *own.read_value())
                    } else {
                        hidden.push(own.get_value())
                    }
                })
            };
            view! {
                <button type="button" aria-pressed=move || is_shown().to_string() on:click=toggle>
                    <span class=format!("mark {mark:?}").to_lowercase() style:color=move || self.state.theme.get().css(colour)></span>{name}
                </button>
            }
        };
        view! { <div class="legend">{move || entries.get().into_iter().map(entry).collect_view()}</div> }
    }

    fn crosshair(self) -> Option<impl IntoView> {
        let (readout, frame, theme) = (
            self.readout.get()?,
            self.frame.get_value(),
            self.state.theme.get(),
        );
        let line = |(name, colour, value): (String, _, String)| view! { <p><span class="key" style:background=theme.css(colour)></span><span>{name}</span><b>{value}</b></p> };
        let (top, height) = readout.top.map_or(
            (frame.y.pixels.1, frame.y.pixels.0 - frame.y.pixels.1),
            |top| (top, 0.0),
        );
        let more = readout
            .lines
            .len()
            .checked_sub(READOUT_LINES + 1)
            .map(|more| view! { <p>{format!("and {} more in the table", more + 1)}</p> });
        let is_on_right = readout.left > (frame.x.pixels.0 + frame.x.pixels.1) / 2.0;
        Some(view! {
            <div class="crosshair" class:point=readout.top.is_some() style:left=format!("{}px", readout.left) style:top=format!("{top}px") style:height=format!("{height}px")>
                <div class="readout" class:flipped=is_on_right><p><b>{readout.title}</b></p>{readout.lines.into_iter().take(READOUT_LINES).map(line).collect_view()}{more}</div>
            </div>
        })
    }
}

pub fn figure(state: State, slot: Slot) -> impl IntoView {
    let figure = Figure {
        state,
        slot,
        hidden: RwSignal::default(),
        frame: StoredValue::default(),
        readout: RwSignal::default(),
        open_point: use_context(),
    };
    let (canvas, shows_table) = (NodeRef::<html::Canvas>::new(), RwSignal::new(false));
    Effect::new(move || canvas.get().iter().for_each(|canvas| figure.draw(canvas)));
    let downloads = vec![
        action("PNG", move || figure.download(true)),
        action("SVG", move || figure.download(false)),
        table::csv_button(slot),
    ];
    let heading = Memo::new(move |_| {
        figure
            .with(|chart| (chart.id.clone(), chart.title.clone(), chart.caption.clone()))
            .unwrap_or_default()
    });
    let description = move || format!("Chart: {}. Arrow keys read its values.", heading.read().1);
    view! {
        <section class="figure" id=move || format!("chart-{}", heading.read().0)>
            <header>
                <div><h2>{move || heading.read().1.clone()}</h2><p class="caption">{move || heading.read().2.clone()}</p></div>
                <div class="tools">
                    <button type="button" aria-pressed=move || shows_table.get().to_string() on:click=move |_| shows_table.update(|shows| *shows = !*shows)>"Table"</button>
                    {menu("Download", downloads)}
                </div>
            </header>
            {figure.legend()}
            <div class="plot">
                <canvas node_ref=canvas tabindex="0" role="img" aria-label=description
                    on:pointermove=move |event| figure.point_at(&event)
                    on:pointerdown=move |event| figure.point_at(&event)
                    on:pointerleave=move |event| if event.pointer_type() == "mouse" { figure.readout.set(None) }
                    on:click=move |_| figure.open()
                    on:blur=move |_| figure.readout.set(None) on:keydown=move |event| figure.on_key(&event)></canvas>
                <div aria-live="polite">{move || figure.crosshair()}</div>
            </div>
            {move || shows_table.get().then(|| table::rows(state, slot))}
        </section>
    }
}
