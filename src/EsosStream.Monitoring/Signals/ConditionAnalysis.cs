using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Conditions;

namespace EsosStream.Monitoring.Signals;

/// <summary>One reading or warning, and whether it tells of failure.</summary>
/// <param name="Name">The reading's name, or the warning's code.</param>
/// <param name="Kind">Whether it is a reading or a warning.</param>
/// <param name="Ratio">
/// The hazard over the horizon in a reading's worst twentieth, or just after a warning, over the usual.
/// </param>
/// <param name="Lead">How long ahead it tells, in time units; null if forecasts do not use it.</param>
public sealed record ConditionEffect(
    string Name,
    SignalKind Kind,
    double Ratio,
    double Lower,
    double Upper,
    double? Lead
)
{
    /// <summary>Those whose failures it tells of.</summary>
    public IReadOnlyList<string> Components { get; init; } = [];

    /// <summary>Whether it is a reading's lowest values that are its worst.</summary>
    public bool WorstIsLow { get; init; }

    /// <summary>The ratio for each band of lead time.</summary>
    public IReadOnlyList<LeadBand> Curve { get; init; } = [];
}

/// <summary>What a signal says about one stretch of the time ahead.</summary>
/// <param name="From">How long after the signal the band begins, in time units.</param>
/// <param name="To">How long after it the band ends.</param>
/// <param name="Ratio">The hazard then, over the usual.</param>
public sealed record LeadBand(double From, double To, double Ratio, double Lower, double Upper);

/// <summary>
/// Learns which of a fleet's signals tell of failure. It comes after the other effects and leaves them as they are, so
/// that readings which rise under load cannot hide the load ratio.
/// </summary>
internal sealed class ConditionAnalysis
{
    /// <summary>A warning is fresh for half a horizon.</summary>
    private static readonly double Fresh = Math.Exp(-1);

    private readonly Fleet fleet;
    private readonly Input[] inputs;
    private readonly Feature[] features;
    private readonly List<Landmark> landmarks = [];
    private readonly ConditionFit? fit;

    private ConditionAnalysis(FleetHistory history, Profiler profiler, CancellationToken cancellation)
    {
        fleet = history.Fleet;
        Duration horizon = fleet.DurationOf(fleet.Horizon);
        SystemHistory[] histories =
        [
            .. history
                .Systems.Where(system => system.Signals.Channels.Count > 0)
                .OrderBy(system => system.Name, StringComparer.Ordinal),
        ];

        // A system's lives take many times the room of its events, so they are worked out twice and never kept.
        List<WatchedSystem> systems = [];
        (int Failures, double Horizons) watched = default;
        foreach ((WatchedSystem system, List<PartLife> lives) in histories.Select(Follow))
        {
            systems.Add(system);
            foreach (PartLife life in lives)
            {
                watched.Failures += life.Failed ? 1 : 0;
                watched.Horizons += (life.End - life.Start) / horizon;
            }
        }

        inputs = SensorSurvey.Of(systems, history.AsOf).Inputs;
        features = PartSignals.FeaturesOf(inputs);
        var sampler = new LandmarkSampler(profiler, inputs, horizon, watched.Failures, watched.Horizons);
        foreach ((WatchedSystem system, List<PartLife> lives) in histories.Select(Follow))
        {
            sampler.AddTo(landmarks, system, lives);
        }

        fit = ConditionFit.Of(landmarks, features, fleet.Components.Count, cancellation);
        Model = fit is null ? null : ConditionModel.Of(fit, inputs, horizon, systems, history.AsOf);

        (WatchedSystem System, List<PartLife> Lives) Follow(SystemHistory system)
        {
            cancellation.ThrowIfCancellationRequested();
            var lives = new Lives(RunLog.Blank(fleet));
            profiler.Follow(system, history.AsOf, lives);
            return (new(system.Name, system.Signals, lives.Log), lives.All);
        }
    }

    /// <summary>Null if no signal tells.</summary>
    public ConditionModel? Model { get; }

    /// <summary>Null for a fleet that has no signals, or does not use them.</summary>
    /// <param name="profiler">With the other effects.</param>
    public static ConditionAnalysis? Of(FleetHistory history, Profiler profiler, CancellationToken cancellation) =>
        history.Signals.Count > 0 && history.Fleet.Effects.Has(EffectKinds.Condition)
            ? new(history, profiler, cancellation)
            : null;

    /// <summary>Those that tell go first. One that never varied is left out.</summary>
    public IReadOnlyList<ConditionEffect> Report() =>
        [
            .. inputs
                .Select(EffectOf)
                .OfType<ConditionEffect>()
                .OrderByDescending(effect => (effect.Lead is not null, effect.Lower)),
        ];

    private ConditionEffect? EffectOf(Input input, int signal)
    {
        ScoreCurve[] curves = Array.FindAll(fit?.Curves ?? [], curve => curve.Signal == signal);
        int[] components =
        [
            .. Enumerable.Range(0, fleet.Components.Count).Where(one => curves.Any(curve => curve.BearsOn(one))),
        ];
        Landmark[] concerned = [.. landmarks.Where(one => curves.Length == 0 || components.Contains(one.Component))];
        int first = Array.FindIndex(features, feature => feature.Signal == signal);

        // Only a signal that has been found to tell may have its best side shown.
        (int Feature, bool IsLow)[] sides =
            input.Sensor is null || curves.Length == 0
                ? [(first, false)]
                :
                [
                    .. curves
                        .Select(curve => (curve.Feature, curve.Heights[0] > curve.Heights[^1]))
                        .Append((first, false))
                        .Append((first, true))
                        .Distinct(),
                ];
        SignalContrast? ContrastOf((int Feature, bool IsLow) side) =>
            input.Sensor is null
                ? SignalContrast.Of(
                    Array.FindAll(concerned, one => one.Features[first] >= Fresh),
                    Array.FindAll(concerned, one => one.Features[first] == 0)
                )
                : SignalContrast.OfReading(concerned, side.Feature, side.IsLow);

        if (
            sides.Select(side => (side.IsLow, Contrast: ContrastOf(side))).MaxBy(one => one.Contrast?.Ratio.Lower)
            is not
            (var isLow, { } contrast)
        )
        {
            return null;
        }

        return new(
            input.Signal.Name,
            input.Signal.Kind,
            contrast.Ratio.Ratio,
            contrast.Ratio.Lower,
            contrast.Ratio.Upper,
            curves.Length == 0 ? null : contrast.Lead * fleet.Horizon
        )
        {
            Components = Array.ConvertAll(components, component => fleet.Components[component]),
            WorstIsLow = isLow,
            Curve =
            [
                .. contrast.ByBand.Select(
                    (ratio, band) =>
                        new LeadBand(
                            LeadBands.Edges[band] * fleet.Horizon,
                            LeadBands.Edges[band + 1] * fleet.Horizon,
                            ratio.Ratio,
                            ratio.Lower,
                            ratio.Upper
                        )
                ),
            ],
        };
    }
}
