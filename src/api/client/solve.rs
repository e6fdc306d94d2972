//! Submits one instance and waits for its plan, over any number of connections.

use std::time::Instant;

use tonic::{Code, Status};

use super::submission::explain_unknown_field;
use super::{Client, ClientError};
use crate::api::v1;

impl Client {
    /// Queues one instance and waits for its plan, which it gives as one message.
    ///
    /// A request without a request id gets a new one, so that after a lost connection it waits for
    /// the same run. Dropping the future leaves the run going.
    ///
    /// ```no_run
    /// use mixshop::api::{Client, ClientOptions, v1};
    ///
    /// # async fn example(instance: v1::Instance) -> Result<(), Box<dyn std::error::Error>> {
    /// let client = Client::connect(&ClientOptions::new("127.0.0.1:50051")).await?;
    /// let instance = Some(instance);
    /// let request = v1::SolveRequest { instance, include_timetable: true, ..Default::default() };
    /// for it in client.solve(request).await?.operations {
    ///     println!("{} on {} from {} to {}", it.job, it.machine, it.start_text, it.end_text);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    /// With the reason `NO_SCHEDULE` if the run fails, or is cancelled before it has a schedule.
    /// [`ClientError::no_schedule_status`] then tells whether the instance is infeasible.
    /// [`ClientError::DaemonTooOld`] if the daemon does not have this call, or would leave out a
    /// rule of the instance.
    pub async fn solve(
        &self,
        mut request: v1::SolveRequest,
    ) -> Result<v1::SolveResponse, ClientError> {
        if request.request_id.is_empty() {
            request.request_id = uuid::Uuid::now_v7().to_string();
        }
        let mut outage = None;
        loop {
            match self.solve_once(request.clone(), &mut outage).await {
                Ok(plan) => return Ok(plan),
                Err(status) if status.code() == Code::Unimplemented => {
                    let cause = "the daemon is too old to have the call Solve. Nothing was queued; \
                                 upgrade the daemon, or submit a batch";
                    return Err(ClientError::DaemonTooOld(cause.to_owned()));
                }
                Err(status) => {
                    self.pause(&mut outage, status).await.map_err(explain_unknown_field)?
                }
            }
        }
    }

    /// News of a run that goes on ends the outage, since a run may outlast several.
    async fn solve_once(
        &self,
        request: v1::SolveRequest,
        outage: &mut Option<Instant>,
    ) -> Result<v1::SolveResponse, Status> {
        let with_timetable = request.include_timetable;
        let mut stream = self.stub().solve(request).await?.into_inner();
        let mut plan = v1::SolveResponse::default();
        while let Some(response) = stream.message().await? {
            if response.solution.is_none() && response.operations.is_empty() {
                *outage = None;
            }
            plan.run = response.run;
            plan.solution = plan.solution.or(response.solution);
            plan.operations.extend(response.operations);
            plan.jobs.extend(response.jobs);
        }
        let job_count = plan.run.as_ref().filter(|_| with_timetable).map_or(0, |run| run.job_count);
        let is_whole = plan.solution.is_some() && plan.jobs.len() == job_count as usize;
        is_whole
            .then_some(plan)
            .ok_or_else(|| Status::unavailable("the stream ended before the plan did"))
    }
}
