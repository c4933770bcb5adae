using EsosStream.Engine;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Sites;
using EsosStream.Storage;
using Microsoft.AspNetCore.Mvc;

namespace EsosStream.Api;

/// <summary>The sites, their risks and the questions that can be asked of them.</summary>
internal static class SiteRoutes
{
    public static void MapSites(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Sites");
        routes.MapGet("/sites", ListAsync).WithName("listSites").WithSummary("The sites, by falling risk");
        routes
            .MapGet("/sites/{site}", (string site, Worker worker, CancellationToken cancellation) =>
                worker.Sites.AskAsync(Find(worker, site), SiteReport.Of, cancellation)
            )
            .WithName("getSite")
            .WithSummary("One site: its state, its risk and its likeliest ways to fall");
        routes
            .MapGet("/sites/{site}/what-if", WhatIfAsync)
            .WithName("getSiteWhatIf")
            .WithSummary("A site's risk with some members, or components written member/component, out or in");
        routes
            .MapGet("/sites/{site}/schedule", ScheduleAsync)
            .WithName("getSiteSchedule")
            .WithSummary("The planned work on a site's members, its clashes, and the site's risk through it");
    }

    public static Site Find(Worker worker, string name) =>
        worker.Catalog.FindSite(name) ?? throw Problems.NotFound($"There is no site {Names.Quote(name)}.");

    /// <summary>The site that <c>?site=</c> names, if any.</summary>
    public static Site? Narrowing(Worker worker, string? name) =>
        string.IsNullOrEmpty(name) ? null : Find(worker, name);

    private static async Task<Page<SiteReport>> ListAsync(
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        int skip = int.CreateSaturating(page.Position() ?? 0);
        SiteReport[] all = await worker.Sites.ListAsync(cancellation);
        return Page.Of([.. all.Skip(skip).Take(page.Size() + 1)], page.Size(), site => site, _ => skip + page.Size());
    }

    private static Task<SiteWhatIf> WhatIfAsync(
        [FromRoute(Name = "site")] string name,
        [FromQuery(Name = "out")] string[]? taken,
        [FromQuery(Name = "in")] string[]? back,
        string? horizon,
        Worker worker,
        CancellationToken cancellation
    )
    {
        Site site = Find(worker, name);
        SitePart[] lost = Questions.Parts(worker.Catalog, site, taken ?? []);
        SitePart[] mended = Questions.Parts(worker.Catalog, site, back ?? []);
        double? length = Questions.Length(site.TimeUnit, horizon, "The horizon");
        return worker.Sites.AskAsync(site, now => SiteWhatIf.Of(now, lost, mended, length), cancellation);
    }

    private static Task<Schedule> ScheduleAsync(
        [FromRoute(Name = "site")] string name,
        Worker worker,
        CancellationToken cancellation
    ) => worker.Sites.AskAsync(Find(worker, name), SiteSchedule.Of, cancellation);
}
