using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>
/// The model behind every answer about a fleet: a fit, brought up to date by the tallies. Safe to share between threads.
/// </summary>
/// <param name="tallies">Under the fit's baselines, with all that has happened since.</param>
public sealed class FittedModel(Fleet fleet, FleetFit fit, TallyTable tallies, FitAge age = default)
{
    private const string BaselinesPending =
        "The baselines have not yet been fitted to these events. No risk alert changes until they are.";

    private const string RiskPending =
        "The fleet has not yet been fitted to its latest events, so this may change. No risk alert does until then.";

    private const string OutlookPending = "The fleet has not yet been fitted to its latest events. Ask again shortly.";

    private readonly Lazy<Advisor> advisor = new(() =>
        new(Forecaster.Create(fleet, fleet.BaselinesAt(fit.Baselines), tallies, fit.Effects), fit.Repairs)
    );

    public Fleet Fleet => fleet;

    public FleetFit Fit => fit;

    public TallyTable Tallies => tallies;

    public FitAge Age => age;

    /// <summary>Made when it is first asked for, which takes most of a model's time.</summary>
    public Advisor Advisor => advisor.Value;

    public Forecaster Forecaster => Advisor.Forecaster;

    public Profiler Profiler { get; } = fit.ProfilerFor(fleet);

    /// <summary>As a report shows them.</summary>
    public BaselineFit Baselines =>
        age.HasStaleBaselines ? fit.Baselines with { Problem = BaselinesPending } : fit.Baselines;

    /// <summary>Why there is no outlook yet, or null.</summary>
    public string? WhyNoOutlook => age.IsStale ? OutlookPending : null;

    /// <summary>Whether the bounds of a risk without repairs can be given.</summary>
    public bool HasBounds => !(age.IsOutgrown && age.HoldsAlerts);

    /// <summary>Fitted to this very history.</summary>
    public static FittedModel Of(FleetHistory history, CancellationToken cancellation)
    {
        var fit = FleetFit.Of(history, cancellation);
        return new(history.Fleet, fit, history.Until(cancellation).Tally(history.Fleet.BaselinesAt(fit.Baselines)));
    }

    /// <summary>The risk of a system that is up, without what the next fit could overturn, and with the reason.</summary>
    public Risk Qualify(Risk risk)
    {
        if (age.IsOutgrown)
        {
            risk = risk with { WithRepairs = null };
        }

        return HasBounds
            ? risk with
            {
                Reason = risk.Reason ?? (age.HoldsAlerts ? RiskPending : null),
            }
            : risk with
            {
                Lower = null,
                Upper = null,
                AsPlanned = null,
                Reason = RiskPending,
            };
    }

    public WhatIf Qualify(WhatIf answer) =>
        answer with
        {
            Risk = Qualify(answer.Risk),
            Today = Qualify(answer.Today),
            Curve = HasBounds ? answer.Curve : [],
        };

    /// <summary>Its risks rest on the repair times, as the outlook does.</summary>
    public Schedule Qualify(Schedule schedule) =>
        age.IsOutgrown
            ? schedule with
            {
                Jobs = [.. schedule.Jobs.Select(job => job with { Risk = null })],
                Periods = [.. schedule.Periods.Select(period => period with { Risk = null })],
            }
            : schedule;

    /// <summary>What a backtest compares it with: one multiplier for each component at every level.</summary>
    internal Forecaster WithoutLoadSharing() =>
        Forecaster.WithoutLoadSharing(fleet, fleet.BaselinesAt(fit.Baselines), tallies, fit.Effects);
}
