using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>A fleet's stored statistics at one moment, open stretches included. No event is read for it.</summary>
public sealed class FleetModel
{
    /// <summary>Bounds the forecasts of one request or sweep by state. Each costs more with more components.</summary>
    private const int ForecastBudget = 4096;

    private readonly StoredFleet stored;

    private FleetModel(StoredFleet stored, Instant asOf, FittedModel fitted, List<StateGroup> states)
    {
        this.stored = stored;
        AsOf = asOf;
        Fitted = fitted;
        SystemCount = states.Sum(group => group.Systems);
        RunningStates =
        [
            .. states
                .Select(group => group.ToState(Fleet.Design))
                .Where(state => state.IsExposed)
                .DistinctBy(state => state.OutSet),
        ];
    }

    public Fleet Fleet => stored.Fleet;

    public Instant AsOf { get; }

    public TallyTable Tallies => Fitted.Tallies;

    internal FittedModel Fitted { get; }

    internal Advisor Advisor => Fitted.Advisor;

    internal Forecaster Forecaster => Fitted.Forecaster;

    internal Profiler Profiler => Fitted.Profiler;

    internal long SystemCount { get; }

    /// <summary>The fleet's row when the model was read.</summary>
    internal StoredFleet Stored => stored;

    /// <summary>
    /// One for each set of components that is out in some running system. They hold only if systems are alike.
    /// </summary>
    internal IReadOnlyList<SystemState> RunningStates { get; }

    /// <summary>Whether risk depends on the components that are out, and on nothing else.</summary>
    internal bool SystemsAreAlike => !Fleet.Ageing && Fleet.OwnDesigns.Count == 0 && !Advisor.NeedsStandings;

    /// <summary>Whether that is so, and few such sets occur.</summary>
    internal bool GoesByState => SystemsAreAlike && RunningStates.Count * Fleet.Components.Count <= ForecastBudget;

    /// <summary>Whether a request can afford to forecast every system.</summary>
    internal bool IsSmall => SystemCount * Fleet.Components.Count * Fleet.Design.Levels <= 2 * ForecastBudget;

    /// <summary>The estimates, with the tests if these are given.</summary>
    public FleetReport ToReport(FleetAnalysis? analysis = null) =>
        FleetReport.Compose(Fleet, AsOf, Tallies, Fitted.Baselines, analysis);

    /// <summary>A system as the API shows it.</summary>
    internal SystemReport ReportOn(SystemState state, Standing standing)
    {
        Risk? risk = Advisor.Forecast(state, AsOf, standing);
        if (risk is not null && state.IsExposed)
        {
            risk = Fitted.Qualify(risk);
        }

        return SystemReport.Of(Fleet, standing.System, state, risk, standing);
    }

    internal static async Task<FleetModel> ReadAsync(
        Transaction snapshot,
        StoredFleet stored,
        FleetFit fit,
        DateTimeOffset now
    )
    {
        Fleet fleet = stored.Fleet;
        Instant asOf = stored.AsOf(now);
        var ledger = new Ledger(fleet, fleet.BaselinesAt(fit.Baselines));
        List<StoredCell> cells = await TotalsTables.ReadCellsAsync(snapshot, stored.Id);
        ledger.Add(cells.Select(closed => closed.Cell));
        List<StateGroup> states = await TotalsTables.ReadStatesAsync(snapshot, stored.Id);
        if (!fleet.ExposureGoesByState(asOf))
        {
            foreach ((_, _, SystemState state) in SystemScan.States(snapshot, stored))
            {
                Timeline.Advance(fleet, state, asOf, ledger);
            }
        }
        else
        {
            foreach (StateGroup group in states.Where(group => group.ToState(fleet.Design).IsExposed))
            {
                ledger.Exposed(group.ToState(fleet.Design), group.OpenUntil(asOf));
            }
        }

        return new(stored, asOf, new(fleet, fit, ledger.ToTable(), stored.FitAge()), states);
    }
}
