using EsosStream.Engine;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Sites;
using EsosStream.Storage;
using Microsoft.AspNetCore.Mvc;

namespace EsosStream.Api;

/// <summary>From a risk to a decision: what if, the plan, the outlook and the schedule.</summary>
internal static class DecisionRoutes
{
    /// <summary>Each page is worked out from the top.</summary>
    private const int DeepestPlan = 20_000;

    public static void MapDecisions(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Decisions");
        routes.MapGet("/plan", PlanAsync).WithName("listPlan").WithSummary("Repairs across all fleets, the best first");
        routes
            .MapGet("/fleets/{fleet}/outlook", OutlookAsync)
            .WithName("getOutlook")
            .WithSummary("Failures, outages, unavailability and spares for a period");
        routes
            .MapGet("/fleets/{fleet}/schedule", JobsAsync)
            .WithName("listJobs")
            .WithSummary("Planned work, with its risks and clashes");
        RouteGroupBuilder system = routes.MapGroup("/fleets/{fleet}/systems/{system}");
        system
            .MapGet("/what-if", WhatIfAsync)
            .WithName("getWhatIf")
            .WithSummary("The risk with some components out or in, and how long that may last");
        system
            .MapGet("/schedule", ScheduleAsync)
            .WithName("getSchedule")
            .WithSummary("One system's planned work, and its risk through it");
        system
            .MapGet("/risk-history", PastRisksAsync)
            .WithName("listPastRisks")
            .WithSummary("One system's risk after each of its latest events, oldest first");
    }

    private static async Task<Page<PlanItem>> PlanAsync(
        string? fleet,
        string? site,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        int skip = (int)Math.Min(DeepestPlan, page.Position() ?? 0);
        int count = Math.Min(DeepestPlan, skip + page.Size() + 1);
        FleetView? view = string.IsNullOrEmpty(fleet) ? null : FleetRoutes.Find(worker, fleet);
        List<PlanItem> items = view is null
            ? await worker.AllFleets.PlanAsync(count, cancellation)
            : [.. await (await view.AdviceAsync(cancellation)).PlanAsync(count, cancellation)];
        Site? only = SiteRoutes.Narrowing(worker, site);
        string? own = view?.Fleet.Name;
        IEnumerable<PlanItem> ranked = (await worker.Sites.RerankAsync(items, only, cancellation)).Where(item =>
            (own ?? item.Fleet) == item.Fleet && only?.Members.Contains(new(item.Fleet, item.System)) != false
        );
        return Page.Of([.. ranked.Take(count).Skip(skip)], page.Size(), item => item, _ => skip + page.Size());
    }

    private static async Task<Outlook> OutlookAsync(
        string fleet,
        string? period,
        Worker worker,
        CancellationToken cancellation
    )
    {
        FleetView view = FleetRoutes.Find(worker, fleet);
        double? length = Questions.Length(view.Fleet.TimeUnit, period, "The period");
        return await (await view.AdviceAsync(cancellation)).OutlookAsync(length, cancellation);
    }

    private static async Task<Page<JobReport>> JobsAsync(
        string fleet,
        string? site,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        FleetView view = FleetRoutes.Find(worker, fleet);
        Page<JobReport> jobs = await (await view.AdviceAsync(cancellation)).Schedule.JobsAsync(
            page.Position() ?? 0,
            page.Size(),
            cancellation,
            SiteRoutes.Narrowing(worker, site)?.SystemsOf(view.Fleet.Name)
        );
        return jobs with { Items = await worker.Sites.WithClashesAsync(jobs.Items, supposed: null, cancellation) };
    }

    private static Task<WhatIf> WhatIfAsync(
        [AsParameters] SystemPath path,
        [FromQuery(Name = "out")] string[]? taken,
        [FromQuery(Name = "in")] string[]? back,
        string? horizon
    )
    {
        Supposition Of(string system) =>
            Questions.Supposition(path.View().Fleet, system, taken ?? [], back ?? [], horizon);
        return path.AskAsync((advice, system, cancellation) => advice.WhatIfAsync(system, Of(system), cancellation));
    }

    private static async Task<Schedule> ScheduleAsync([AsParameters] SystemPath path)
    {
        Schedule own = await path.AskAsync(
            (advice, system, cancellation) => advice.Schedule.ScheduleAsync(system, cancellation)
        );
        return own with
        {
            Jobs = await path.Worker.Sites.WithClashesAsync(own.Jobs, supposed: null, path.Context.RequestAborted),
        };
    }

    private static async Task<Page<PastRisk>> PastRisksAsync([AsParameters] SystemPath path) =>
        new(
            await path.AskAsync((advice, system, cancellation) => advice.PastRisksAsync(system, cancellation)),
            Next: null
        );

    internal sealed record SystemPath(
        [FromRoute(Name = "fleet")] string Fleet,
        [FromRoute(Name = "system")] string System,
        Worker Worker,
        HttpContext Context
    )
    {
        public FleetView View() => FleetRoutes.Find(Worker, Fleet);

        public async Task<T> AskAsync<T>(Func<FleetAdvice, string, CancellationToken, Task<T?>> ask)
            where T : class
        {
            string name = FleetRoutes.SystemNameIn(Context, System, isLast: false);
            return await ask(await View().AdviceAsync(Context.RequestAborted), name, Context.RequestAborted)
                ?? throw FleetRoutes.NoSystem(Fleet, name);
        }
    }
}
