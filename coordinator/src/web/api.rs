//! The routes behind the page. Programs use gRPC: these change whenever the page does.

use std::sync::Arc;

use axum::extract::{Path, Query, Request, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use shopfarm_common::run::Page;
use shopfarm_formats::OutputFormat;
use shopfarm_proto::{ErrorKind, FarmError};
use tokio::sync::Semaphore;

use super::refusal::Refusal;
use super::upload::{self, Form};
use super::views;
use crate::Handle;
use crate::hub::off_thread;

/// Each holds a whole file in memory.
const MOST_UPLOADS: usize = 4;
const MOST_RENDERINGS: usize = 2;

#[derive(Clone)]
struct Api {
    farm: Handle,
    uploads: Arc<Semaphore>,
    renderings: Arc<Semaphore>,
}

type Reply = Result<Json<Value>, Refusal>;

pub(super) fn routes(farm: Handle) -> Router {
    let [uploads, renderings] = [MOST_UPLOADS, MOST_RENDERINGS].map(Semaphore::new).map(Arc::new);
    Router::new()
        .route("/api/farm", get(farm_status))
        .route("/api/runs", post(submit))
        .route("/api/runs/{run}", get(progress).delete(delete))
        .route("/api/runs/{run}/cancel", post(cancel))
        .route("/api/runs/{run}/result/{extension}", get(download))
        .with_state(Api { farm, uploads, renderings })
}

#[derive(Deserialize)]
struct Listing {
    #[serde(default)]
    size: u32,
}

async fn farm_status(State(api): State<Api>, Query(Listing { size }): Query<Listing>) -> Reply {
    let status = api.farm.status(Page { size, after: None }).await?;
    Ok(Json(views::farm(&status, api.farm.load().attempts.iter().sum())))
}

async fn progress(State(api): State<Api>, Path(run): Path<String>) -> Reply {
    Ok(Json(views::progress(&api.farm.progress(&run).await?)))
}

async fn cancel(State(api): State<Api>, Path(run): Path<String>) -> Reply {
    Ok(Json(json!({"status": api.farm.cancel(&run).await?})))
}

async fn delete(State(api): State<Api>, Path(run): Path<String>) -> Reply {
    api.farm.delete(&run).await?;
    Ok(Json(json!({})))
}

async fn submit(State(api): State<Api>, Query(form): Query<Form>, request: Request) -> Reply {
    let busy =
        |_| Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "too many uploads at once; try again");
    let turn = api.uploads.try_acquire_owned().map_err(busy)?;
    let bytes = upload::receive(request).await?;
    let (submission, notes) = off_thread(move || {
        let _turn = turn;
        form.read(bytes).map_err(FarmError::bad_input)
    })
    .await?;
    Ok(Json(json!({"run": api.farm.submit(submission).await?, "notes": notes})))
}

#[derive(Deserialize)]
struct Wish {
    /// For the best so far of an open run.
    #[serde(default)]
    preview: bool,
}

async fn download(
    State(api): State<Api>,
    Path((run, extension)): Path<(String, String)>,
    Query(wish): Query<Wish>,
) -> Result<Response, Refusal> {
    let format = OutputFormat::from_extension(&extension)
        .ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is no such format"))?;
    let turn = api.renderings.acquire_owned().await;
    let result = if wish.preview { api.farm.preview(&run) } else { api.farm.result(&run).await? };
    let result =
        result.ok_or_else(|| Refusal::new(StatusCode::CONFLICT, "the run has no result yet"))?;
    let problem = api.farm.problem(&run).await?;
    let bytes = off_thread(move || {
        let (_turn, mut bytes) = (turn, Vec::new());
        let written = format.write(&problem, &result, &mut bytes);
        written
            .map(|()| bytes)
            .map_err(|error| FarmError::new(ErrorKind::Internal, error.to_string()))
    })
    .await?;
    Ok(([(CONTENT_TYPE, format.media_type()), (CONTENT_DISPOSITION, "attachment")], bytes)
        .into_response())
}
