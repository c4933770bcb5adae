using EsosStream.Engine;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Time;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;

namespace EsosStream.Api;

/// <summary>Booking, reading, changing and cancelling one job.</summary>
internal static class JobRoutes
{
    public static void MapJobs(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Decisions");
        routes
            .MapPost("/jobs", BookAsync)
            .WithName("bookJob")
            .WithSummary("Books a job, and gives its risk and clashes. Its ETag is in the header too");
        routes.MapGet("/jobs/{id}", ReadAsync).WithName("getJob").WithSummary("One job, with its risk and clashes");
        routes
            .MapPut("/jobs/{id}", ChangeAsync)
            .WithName("changeJob")
            .WithSummary("Moves or changes a job, whole or not at all");
        routes.MapDelete("/jobs/{id}", CancelAsync).WithName("cancelJob").WithSummary("Cancels a job");
    }

    private static async Task<Results<Created<JobReport>, Ok<JobReport>>> BookAsync(
        JobRequest request,
        string? by,
        string? note,
        bool? preview,
        [AsParameters] JobCall call
    )
    {
        BookedJob job = call.Read(request, before: null);
        if (preview is true)
        {
            return TypedResults.Ok(await call.ReportAsync(job, isStored: false));
        }

        job = (await call.StoreAsync(seen: null, job, ifMatch: null, Signature.Of(call.Context, by, note)))!;

        // Relative, so that it holds behind a proxy.
        return TypedResults.Created($"jobs/{job.Id}", await call.ReportAsync(job));
    }

    private static async Task<JobReport> ReadAsync(string id, [AsParameters] JobCall call) =>
        await call.ReportAsync(await call.FindAsync(id, ifMatch: null));

    private static async Task<JobReport> ChangeAsync(
        string id,
        JobRequest request,
        string? by,
        string? note,
        bool? preview,
        [FromHeader(Name = "If-Match")] string? ifMatch,
        [AsParameters] JobCall call
    )
    {
        BookedJob seen = await call.FindAsync(id, ifMatch);
        BookedJob job = call.Read(request, seen);
        return preview is true
            ? await call.ReportAsync(job, isStored: false)
            : await call.ReportAsync(
                (await call.StoreAsync(seen, job, ifMatch, Signature.IfAny(call.Context, by, note)))!
            );
    }

    private static async Task<NoContent> CancelAsync(
        string id,
        string? by,
        string? note,
        bool? preview,
        [FromHeader(Name = "If-Match")] string? ifMatch,
        [AsParameters] JobCall call
    )
    {
        BookedJob seen = await call.FindAsync(id, ifMatch);
        if (preview is not true)
        {
            await call.StoreAsync(seen, wanted: null, ifMatch, Signature.IfAny(call.Context, by, note));
        }

        return TypedResults.NoContent();
    }

    // A proxy that compresses marks a tag as weak, and a shell loses its quotes.
    private static bool Matches(string? ifMatch, string etag) =>
        ifMatch is null or "*"
        || ifMatch.Split(',').Any(tag => tag.Trim().TrimStart('W', '/').Trim('"') == etag.Trim('"'));

    internal sealed record JobCall(Worker Worker, TimeProvider Clock, HttpContext Context)
    {
        public BookedJob Read(JobRequest request, BookedJob? before) =>
            request.Read(Worker.Catalog, before, Instant.From(Clock.GetUtcNow()));

        public async Task<BookedJob> FindAsync(string id, string? ifMatch)
        {
            BookedJob job = await Worker.Jobs.FindAsync(id, Context.RequestAborted)
                ?? throw Problems.NotFound(
                    $"There is no job {Names.Quote(id)}. It may have been withdrawn, or be over."
                );
            return Matches(ifMatch, job.ETag) ? job : throw new OvertakenException("job");
        }

        public Task<BookedJob?> StoreAsync(BookedJob? seen, BookedJob? wanted, string? ifMatch, Signature signature) =>
            Worker.Jobs.ChangeAsync(
                seen,
                wanted,
                etag => Matches(ifMatch, etag),
                events => EventActions.Of(events, signature, Clock.GetUtcNow().UtcDateTime),
                Context.RequestAborted
            );

        public async Task<JobReport> ReportAsync(BookedJob job, bool isStored = true)
        {
            FleetAdvice advice = await Worker.Fleets[job.Fleet.Name].AdviceAsync(Context.RequestAborted);
            JobReport report = await advice.Schedule.ReportAsync(job, Context.RequestAborted);
            BookedJob supposed = job with
            {
                Job = job.Job with { State = report.State == JobState.Overdue ? JobState.Underway : report.State },
            };
            report = (await Worker.Sites.WithClashesAsync([report], supposed, Context.RequestAborted))[0];
            if (isStored)
            {
                Context.Response.Headers.ETag = report.Etag;
            }

            return report.DueBack is null ? report : report with { Until = null };
        }
    }
}
