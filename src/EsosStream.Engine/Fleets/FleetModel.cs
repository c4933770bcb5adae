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
    private readonly StoredFleet stored;
    private readonly Lazy<RiskSharing> sharing;

    private FleetModel(StoredFleet stored, Instant asOf, FittedModel fitted, List<StateGroup> states)
    {
        this.stored = stored;
        AsOf = asOf;
        Fitted = fitted;
        SystemCount = states.Sum(group => group.Systems);
        sharing = new(() => new(Fleet, Advisor, asOf, states));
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

    internal RiskSharing Sharing => sharing.Value;

    /// <summary>The estimates, with the tests if these are given.</summary>
    public FleetReport ToReport(FleetAnalysis? analysis = null) =>
        FleetReport.Compose(Fleet, AsOf, Tallies, Fitted.Baselines, analysis);

    /// <summary>A system as the API shows it.</summary>
    internal SystemReport ReportOn(SystemState state, SystemHealth health)
    {
        Risk? risk = Advisor.Forecast(state, AsOf, health);
        if (risk is not null && state.IsExposed)
        {
            risk = Fitted.Qualify(risk);
        }

        return SystemReport.Of(Fleet, health.System, state, risk, health);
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
