using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The alerts about a whole fleet, at one moment.</summary>
/// <param name="current">The active alerts, by name and component, which is mostly empty.</param>
public sealed class FleetRules(
    Fleet fleet,
    IReadOnlyDictionary<(AlertName Name, string Component), AlertState> current,
    DateTime now
)
{
    // Stricter than the test's 5%, since the test is run again and again as events arrive.
    private const double OrderFires = 0.01;
    private const double OrderResolves = 0.05;

    /// <param name="quiet">How long nothing has arrived.</param>
    public IEnumerable<AlertChange> Silence(TimeSpan quiet)
    {
        if (fleet.Alerts.Silence is not { } limit)
        {
            return Resolve(AlertName.FeedSilent, $"{fleet.Name} is no longer watched for silence.");
        }

        if (quiet < limit)
        {
            return Resolve(AlertName.FeedSilent, $"{fleet.Name} is sending again.");
        }

        string duration = RiskSentence.Duration(quiet.TotalMinutes, TimeUnit.Minute);
        return Fire(
            AlertName.FeedSilent,
            Severity.Critical,
            $"No event or heartbeat has come from {fleet.Name} for {duration}: "
                + "failures may be going unseen, so check its pipeline."
        );
    }

    public IEnumerable<AlertChange> Order(FleetAnalysis analysis)
    {
        double threshold = current.ContainsKey((AlertName.OrderViolated, "")) ? OrderResolves : OrderFires;
        if (fleet.OrderRestricted && analysis.OrderPValue < threshold)
        {
            return Fire(
                AlertName.OrderViolated,
                Severity.Warning,
                $"Hazards in {fleet.Name} fall as components go out, which its forecasts assume they do not: "
                    + "look at its estimates, and set orderRestricted: false if that is real."
            );
        }

        return Resolve(
            AlertName.OrderViolated,
            $"The forecasts of {fleet.Name} no longer rest on an order that its data contradict."
        );
    }

    public IEnumerable<AlertChange> Shifts(IReadOnlyList<HazardShift> shifts)
    {
        IEnumerable<string> over = ShiftedComponents().Except(shifts.Select(shift => shift.Component));
        return
        [
            .. shifts.SelectMany(shift =>
                Fire(AlertName.HazardShift, Severity.Warning, shift.Summary, shift.Component)
            ),
            .. over.SelectMany(component =>
                Resolve(
                    AlertName.HazardShift,
                    $"The recent failures of {component} in {fleet.Name} no longer stand out from its record.",
                    component
                )
            ),
        ];
    }

    /// <summary>Those whose <c>HazardShift</c> is firing.</summary>
    public string[] ShiftedComponents() =>
        [.. current.Keys.Where(key => key.Name == AlertName.HazardShift).Select(key => key.Component)];

    private IEnumerable<AlertChange> Fire(AlertName name, Severity severity, string summary, string component = "") =>
        Step(name, component, severity, summary);

    private IEnumerable<AlertChange> Resolve(AlertName name, string summary, string component = "") =>
        Step(name, component, wanted: null, summary);

    private IEnumerable<AlertChange> Step(AlertName name, string component, Severity? wanted, string summary)
    {
        AlertState before = current.GetValueOrDefault((name, component), AlertState.Inactive);
        AlertState after = before.Next(wanted, outSet: default, Duration.Zero, new(now, Instant.From(now)));
        if (before == after)
        {
            return [];
        }

        Alert message = AlertChange.Draft(name, fleet.Name, before, after, now) with
        {
            Component = component.Length > 0 ? component : null,
            Summary = summary,
        };
        return [new(name, component, after, message)];
    }
}
