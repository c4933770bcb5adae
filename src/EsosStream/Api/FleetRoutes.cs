using EsosStream.Engine;
using EsosStream.Engine.Analysis;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using Microsoft.AspNetCore.Http.Features;

namespace EsosStream.Api;

internal static class FleetRoutes
{
    private const string Estimates = "getEstimates";
    private const int HorizonsOfSignals = 30;
    private const int UsualPoints = 500;
    private const int MostPoints = 5000;

    public static void MapFleets(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder fleets = api.MapGroup("/fleets").WithTags("Fleets");

        // `esos import` reads files by the fleet's design and its register.
        fleets
            .MapGet("", ListAsync)
            .WithName("listFleets")
            .WithSummary("Every fleet, with its design and its systems by state")
            .WithMetadata(new AccessPolicy.OpenToSenders(), new RequestLimits.Prompt());
        fleets
            .MapGet("/{fleet}/register", Register)
            .WithName("listRegister")
            .WithSummary("The listed systems, with their designs and asset tags")
            .WithMetadata(new AccessPolicy.OpenToSenders());
        fleets
            .MapGet("/{fleet}/estimates", EstimatesAsync)
            .WithName(Estimates)
            .WithSummary("The estimates, the tests and the data-quality findings");
        fleets
            .MapGet("/{fleet}/estimates/history", PastEstimatesAsync)
            .WithName("listPastEstimates")
            .WithSummary("Earlier estimates, newest first");
        fleets.MapGet("/{fleet}/systems", SystemsAsync).WithName("listSystems").WithSummary("Systems by falling risk");
        fleets
            .MapGet("/{fleet}/systems/{system}/signals", SignalsAsync)
            .WithName("getSignals")
            .WithSummary("One system's readings and warnings over a period");
        fleets
            .MapGet("/{fleet}/systems/{**system}", SystemAsync)
            .WithName("getSystem")
            .WithSummary("One system, with its timeline");
    }

    /// <summary>Whether a call reads all of a fleet's events.</summary>
    public static bool Scans(EndpointFilterInvocationContext call) =>
        call.HttpContext.GetEndpoint()?.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName == Estimates
        && call.Arguments.Contains(true);

    public static FleetView Find(Worker worker, string fleet) =>
        worker.Fleets.GetValueOrDefault(fleet)
        ?? throw Problems.NotFound(
            $"There is no fleet {Names.Quote(fleet)}. The fleets are {Names.List(worker.Fleets.Keys)}."
        );

    public static BadHttpRequestException NoSystem(string fleet, string system) =>
        Problems.NotFound($"The fleet {fleet} has no system {Names.Quote(system)}.");

    /// <summary>
    /// Routing decodes all but %2F, after which a slash cannot be told from a name with those characters.
    /// </summary>
    /// <param name="isLast">Whether the name is the rest of the path.</param>
    public static string SystemNameIn(HttpContext context, string routed, bool isLast)
    {
        string rawPath = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        return rawPath.Split('/', isLast ? 7 : 8) is ["", _, _, _, _, _, var raw, ..]
            ? Uri.UnescapeDataString(raw)
            : routed;
    }

    private static async Task<Page<FleetSummary>> ListAsync(Worker worker, CancellationToken cancellation)
    {
        IReadOnlyList<FleetOverview> fleets = await worker.Overview.FleetsAsync(cancellation);
        return new(
            [.. fleets.Select(overview => FleetSummary.Of(overview, worker.Catalog.InputOf(overview.Fleet)))],
            Next: null
        );
    }

    private static Page<RegisterEntry> Register(string fleet, [AsParameters] Paging page, Worker worker) =>
        RegisterEntry.PageOf(Find(worker, fleet).Fleet, page.Position() ?? 0, page.Size());

    private static Task<FleetReport> EstimatesAsync(
        string fleet,
        bool? history,
        Worker worker,
        CancellationToken cancellation
    ) => Find(worker, fleet).EstimatesAsync(withHistories: history is true, cancellation);

    private static Task<Page<PastEstimates>> PastEstimatesAsync(
        string fleet,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    ) => Find(worker, fleet).PastEstimatesAsync(page.Position(), page.Size(), cancellation);

    private static Task<Page<SystemReport>> SystemsAsync(
        string fleet,
        string? search,
        string? state,
        string? site,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        Condition? condition = string.IsNullOrEmpty(state) ? null : ParseCondition(state);
        FleetView view = Find(worker, fleet);
        string[]? among = SiteRoutes.Narrowing(worker, site)?.SystemsOf(view.Fleet.Name);
        return view.SystemsAsync(
            search?.Trim() ?? "",
            condition,
            page.Position() ?? 0,
            page.Size(),
            cancellation,
            among
        );
    }

    private static async Task<SystemDetail> SystemAsync(
        string fleet,
        string system,
        [AsParameters] Paging page,
        Worker worker,
        HttpContext context
    )
    {
        string name = SystemNameIn(context, system, isLast: true);
        return await Find(worker, fleet).SystemAsync(name, page.Position(), page.Size(), context.RequestAborted)
            ?? throw NoSystem(fleet, name);
    }

    private static async Task<SignalChart> SignalsAsync(
        [AsParameters] DecisionRoutes.SystemPath path,
        string? period,
        DateTimeOffset? to,
        int? points
    )
    {
        FleetView view = path.View();
        string name = SystemNameIn(path.Context, path.System, isLast: false);
        double length = Questions.Length(view.Fleet.TimeUnit, period, "The period")
            ?? HorizonsOfSignals * view.Fleet.Horizon;
        int steps = points is null or (>= 1 and <= MostPoints)
            ? points ?? UsualPoints
            : throw new InputException($"points must be from 1 to {MostPoints}.");
        return await view.SignalsAsync(
            name,
            length,
            to is { } end ? Instant.From(end) : null,
            steps,
            path.Context.RequestAborted
        ) ?? throw NoSystem(path.Fleet, name);
    }

    private static Condition ParseCondition(string state)
    {
        if (state.All(char.IsLetter) && Enum.TryParse(state, ignoreCase: true, out Condition known))
        {
            return known;
        }

        throw new InputException("state must be healthy, degraded, down, stopped or unknown.");
    }
}
