using System.Globalization;
using System.Text.Json;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Conditions;

namespace EsosStream.Monitoring.Signals;

/// <summary>What forecasts need of a fleet whose signals tell of failure. Safe to share between threads.</summary>
public sealed class ConditionModel
{
    private readonly Contents contents;

    // By component, and then by input.
    private readonly bool[][] bears;

    private ConditionModel(Contents contents)
    {
        this.contents = contents;
        bears =
        [
            .. Fit.Levels.Select(
                (_, component) =>
                    Inputs
                        .Select(
                            (_, signal) => Fit.Curves.Any(curve => curve.Signal == signal && curve.BearsOn(component))
                        )
                        .ToArray()
            ),
        ];
        Reach = Inputs
            .Where((_, signal) => bears.Any(own => own[signal]))
            .Max(input => input.Sensor?.Reach(Horizon) ?? Horizon * Sensor.Memory);
    }

    /// <summary>How far back a forecast needs a system's signals.</summary>
    public Duration Reach { get; }

    private ConditionFit Fit => contents.Fit;

    private Input[] Inputs => contents.Inputs;

    private Duration Horizon => contents.Horizon;

    public static ConditionModel Parse(string json) => new(JsonSerializer.Deserialize<Contents>(json, Json.Options)!);

    public string ToJson() => JsonSerializer.Serialize(contents, Json.Options);

    internal static ConditionModel Of(
        ConditionFit fit,
        Input[] inputs,
        Duration horizon,
        IEnumerable<WatchedSystem> systems,
        Instant asOf
    )
    {
        var model = new ConditionModel(new(fit, inputs, horizon, []));

        // Where the readings in reach are all that there are, they give a fresher usual level.
        foreach (
            WatchedSystem system in systems.Where(one =>
                one.Signals.Channels.Values.Any(points => points[0].Time <= asOf - model.Reach)
            )
        )
        {
            model.contents.Usuals[system.Name] =
            [
                .. model.bears.Select(
                    (wanted, component) =>
                        inputs
                            .Select(
                                (input, signal) =>
                                    wanted[signal]
                                        ? (float?)new PartSignals(system, component, null, asOf, horizon).UsualOf(input)
                                        : null
                            )
                            .ToArray()
                ),
            ];
        }

        return model;
    }

    /// <summary>Null if no signal of the system is known.</summary>
    /// <param name="outSet">These will come back as good as usual.</param>
    internal SystemCondition? ConditionOf(
        Fleet fleet,
        WatchedSystem system,
        Design design,
        ComponentSet outSet,
        Instant now
    )
    {
        float?[][]? usuals = contents.Usuals.GetValueOrDefault(system.Name);
        PartSignals PartOf(int component, bool isNew) =>
            new(system, component, isNew ? now : system.Runs.Renewed[component], now, Horizon)
            {
                LastWork = isNew ? now : system.Runs.Renewed.Max(),
            };
        float[] FeaturesOf(PartSignals part) => part.Features(Inputs, bears[part.Component], usuals?[part.Component]);

        var factors = new LeadFactors?[fleet.Components.Count];
        float[][] features = new float[factors.Length][];
        foreach (int component in design.Fitted)
        {
            features[component] = FeaturesOf(PartOf(component, isNew: outSet.Contains(component)));
            factors[component] = Fit.FactorsOf(component, features[component]);
        }

        if (Array.TrueForAll(factors, own => own is null))
        {
            return null;
        }

        return new(factors, fleet.InUnits(Horizon))
        {
            IfRenewed = component => Fit.FactorsOf(component, FeaturesOf(PartOf(component, isNew: true))),
            DriversOf = component =>
                from driver in factors[component] is null ? [] : Fit.DriversOf(component, features[component])
                where driver.Ratio >= Driver.Least
                orderby driver.Ratio descending
                let input = Inputs[driver.Signal]
                select new Driver(input.Signal.Name, fleet.Components[component], driver.Ratio)
                {
                    Kind = input.Sensor is null ? DriverKind.Warning : DriverKind.Reading,
                    Summary = Describe(
                        fleet,
                        PartOf(component, isNew: false),
                        input,
                        usuals?[component][driver.Signal]
                    ),
                },
        };
    }

    private static string Describe(Fleet fleet, PartSignals part, Input input, double? knownUsual)
    {
        (string name, string component) = (input.Signal.Name, fleet.LabelOf(part.System.Name, part.Component));
        bool isOwn = part.ChannelOf(input.Signal)?.Subject.Component is not null;
        if (input.Sensor is not { } sensor)
        {
            int count = part.Warnings(input.Signal).Count;
            string span = RiskSentence.Duration(fleet.InUnits(part.Horizon * Sensor.Memory), fleet.TimeUnit);
            string subject = isOwn ? component : "it";
            return count == 0
                ? $"{subject} has not warned of {name}"
                : $"{subject} has warned of {name}{(count > 1 ? $" {count} times in {span}" : "")}";
        }

        ((double latest, double recent, _), double usual) = part.Read(input, knownUsual)!.Value;
        double value = Math.Abs(latest - usual) > Math.Abs(recent - usual) ? latest : recent;
        double change = sensor.Against(value, usual);
        FormattableString how =
            sensor.IsProportional && usual > 0 && Math.Abs(change) >= 0.15
                ? (FormattableString)$"{1 + change:0.#} times its usual"
                : $"{value:G5}, where {usual:G5} is usual";
        return $"{(isOwn ? $"{component}'s" : "its")} {name} is {how.ToString(CultureInfo.InvariantCulture)}";
    }

    /// <param name="Horizon">The unit of the bands of lead time.</param>
    /// <param name="Usuals">By system, component and input, the usual levels at the time of the fit.</param>
    private sealed record Contents(
        ConditionFit Fit,
        Input[] Inputs,
        Duration Horizon,
        Dictionary<string, float?[][]> Usuals
    );
}
