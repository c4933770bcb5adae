using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Service;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Queries;
using EsosStream.Storage.Upkeep;
using Microsoft.AspNetCore.Http.Features;

namespace EsosStream.Api;

internal sealed record Thresholds(double Horizon, double Warning, double Critical);

internal sealed record SystemCounts(long Healthy, long Degraded, long Down, long Stopped);

internal sealed record FleetSummary(
    string Fleet,
    IReadOnlyList<string> Components,
    int FailsAt,
    TimeUnit TimeUnit,
    FleetClock Clock,
    bool OrderRestricted,
    string TimeZone,
    InputMapping Input,
    Thresholds Alerts,
    DateTime AsOf,
    long Events,
    DateTime? LastReceived,
    SystemCounts Systems
);

internal static class FleetRoutes
{
    private const string Estimates = "getEstimates";

    public static void MapFleets(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder fleets = api.MapGroup("/fleets").WithTags("Fleets");

        // `esos import` reads files by the fleet's design.
        fleets
            .MapGet("", ListAsync)
            .WithName("listFleets")
            .WithSummary("Every fleet, with its design and its systems by state")
            .WithMetadata(new AccessPolicy.OpenToWriters());
        fleets
            .MapGet("/{fleet}/estimates", EstimatesAsync)
            .WithName(Estimates)
            .WithSummary("The estimates, the tests and the data-quality findings");
        fleets
            .MapGet(
                "/{fleet}/estimates/history",
                (
                    string fleet,
                    [AsParameters] Paging page,
                    LiveModels models,
                    FleetStore store,
                    CancellationToken cancellation
                ) =>
                    PastEstimates.ListAsync(
                        store,
                        Find(models, fleet).Fleet,
                        page.Position(),
                        page.Size(),
                        cancellation
                    )
            )
            .WithName("listPastEstimates")
            .WithSummary("Earlier estimates, newest first");
        fleets.MapGet("/{fleet}/systems", SystemsAsync).WithName("listSystems").WithSummary("Systems by falling risk");
        fleets
            .MapGet("/{fleet}/systems/{**system}", SystemAsync)
            .WithName("getSystem")
            .WithSummary("One system, with its timeline");
    }

    /// <summary>Whether a call reads all of a fleet's events.</summary>
    public static bool Scans(EndpointFilterInvocationContext call) =>
        call.HttpContext.GetEndpoint()?.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName == Estimates
        && call.Arguments.Contains(true);

    public static LiveModel Find(LiveModels models, string fleet) =>
        models.Find(fleet)
        ?? throw Problems.NotFound(
            $"There is no fleet {Names.Quote(fleet)}. The fleets are {Names.List(models.All.Select(model => model.Fleet.Name))}."
        );

    private static async Task<Page<FleetSummary>> ListAsync(
        FleetStore store,
        FleetCatalog catalog,
        TimeProvider clock,
        CancellationToken cancellation
    ) =>
        new(
            [
                .. from overview in await Overview.FleetsAsync(store, clock.GetUtcNow(), cancellation)
                let fleet = overview.Fleet
                let systems = overview.Systems
                select new FleetSummary(
                    fleet.Name,
                    fleet.Components,
                    fleet.Design.FailsAt,
                    fleet.TimeUnit,
                    fleet.Clock,
                    fleet.OrderRestricted,
                    fleet.TimeZone,
                    catalog.InputOf(fleet),
                    new(fleet.Horizon, fleet.Alerts.Warning, fleet.Alerts.Critical),
                    overview.AsOf,
                    overview.Events,
                    overview.LastReceived,
                    new(
                        systems[Condition.Healthy],
                        systems[Condition.Degraded],
                        systems[Condition.Down],
                        systems[Condition.Stopped]
                    )
                ),
            ],
            null
        );

    private static async Task<FleetReport> EstimatesAsync(
        string fleet,
        bool? history,
        LiveModels models,
        FleetStore store,
        CancellationToken cancellation
    )
    {
        FleetModel model = await Find(models, fleet).CurrentAsync(forecasts: false, cancellation);
        Findings? findings = await Findings.ReadAsync(store.Database, model, cancellation);
        return FleetReport.Compose(model.Fleet, model.AsOf, model.Tallies, model.Fit, findings?.Analysis) with
        {
            DataQuality = findings?.DataQuality,
            AnalysedAsOf = findings is null ? null : new Instant(findings.AsOf).ToUtc(),
            Histories = history is not true
                ? null
                : await FleetSnapshot.UseAsync(
                    store,
                    model.Fleet,
                    model.AsOf.ToUtc(),
                    (events, fit) => Histories.Of(events, model.Fleet.BaselinesAt(fit)),
                    cancellation
                ),
        };
    }

    private static async Task<Page<SystemReport>> SystemsAsync(
        string fleet,
        string? search,
        string? state,
        [AsParameters] Paging page,
        LiveModels models,
        FleetStore store,
        CancellationToken cancellation
    )
    {
        Condition? condition =
            string.IsNullOrEmpty(state) ? null
            : state.All(char.IsLetter) && Enum.TryParse(state, ignoreCase: true, out Condition known) ? known
            : throw new InputException("state must be healthy, degraded, down or stopped.");
        FleetModel model = await Find(models, fleet).CurrentAsync(forecasts: true, cancellation);
        return await SystemList.ReadAsync(
            store.Database,
            model,
            search?.Trim(),
            condition,
            page.Position() ?? 0,
            page.Size(),
            cancellation
        );
    }

    private static async Task<SystemDetail> SystemAsync(
        string fleet,
        string system,
        [AsParameters] Paging page,
        LiveModels models,
        FleetStore store,
        HttpContext context
    )
    {
        // Routing decodes all but %2F, after which a slash cannot be told from a name that holds those three characters.
        string name = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0].Split('/', 7)
            is ["", _, _, _, _, _, var raw]
            ? Uri.UnescapeDataString(raw)
            : system;
        FleetModel model = await Find(models, fleet).CurrentAsync(forecasts: true, context.RequestAborted);
        return await SystemDetail.ReadAsync(store, model, name, page.Position(), page.Size(), context.RequestAborted)
            ?? throw Problems.NotFound($"The fleet {fleet} has no system {Names.Quote(name)}.");
    }
}
