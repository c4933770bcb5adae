using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Signals;

/// <summary>The readings and warnings that forecasts have to do without.</summary>
internal static class SignalFindings
{
    private const int MostNamed = 3;

    public static IEnumerable<Finding> Of(FleetHistory history)
    {
        if (history.Signals.Count == 0)
        {
            return [];
        }

        Fleet fleet = history.Fleet;
        WatchedSystem[] systems = Watched(history);
        (Input[] inputs, Signal[] leftOver) = SensorSurvey.Of(systems, history.AsOf);
        Dictionary<Signal, Sensor> sensors = inputs
            .Where(input => input.Sensor is not null)
            .ToDictionary(input => input.Signal, input => input.Sensor!);
        var series = (
            from system in systems
            from channel in system.Signals.Channels
            let sensor = sensors.GetValueOrDefault(channel.Key.Signal)
            where sensor is not null && channel.Value[0].Time <= history.AsOf
            select (
                Name: $"{channel.Key.Signal.Name} of {string.Join('/', new[] { system.Name, channel.Key.Subject.NameIn(fleet) }.OfType<string>())}",
                Status: StatusOf(fleet, system, channel.Key, sensor, history.AsOf),
                IsAbsurd: channel.Value.TakeWhile(point => point.Time <= history.AsOf).Any(sensor.IsAbsurd)
            )
        ).ToArray();
        string[] NamesIf(SensorStatus status) => [.. series.Where(one => one.Status == status).Select(one => one.Name)];

        return new[]
        {
            Find(
                "silentSensors",
                NamesIf(SensorStatus.Silent),
                series.Length,
                "Sensors have fallen silent while their parts run, and forecasts do without them",
                "Check the instrument and its link. If the part is in fact out or stopped, send that event."
            ),
            Find(
                "stuckSensors",
                NamesIf(SensorStatus.Stuck),
                series.Length,
                "Sensors repeat one value, and forecasts do without them",
                "Check the instrument, and whether the gateway repeats the last value that it had."
            ),
            Find(
                "absurdReadings",
                [.. series.Where(one => one.IsAbsurd).Select(one => one.Name)],
                series.Length,
                "Sensors have given values far beyond all others of their name, which were passed over",
                "Check the instrument and its unit. Send null, and not a number such as -9999, for a missing value."
            ),
            Find(
                "tooManySignals",
                Array.ConvertAll(leftOver, signal => signal.Name),
                inputs.Length + leftOver.Length,
                $"A fleet uses its {SensorSurvey.MostReadings} most frequent readings and {SensorSurvey.MostWarnings} warning codes, and not these",
                "Give a signal the same name in every system, and leave numbers and times out of the codes."
            ),
            Find(
                "signalsOfUnknownSystems",
                [
                    .. history
                        .Signals.Where(one => one.Value.Channels.Values.Any(points => points[0].Time <= history.AsOf))
                        .Select(one => one.Key)
                        .Except(systems.Select(system => system.Name)),
                ],
                history.Signals.Count,
                "Systems have readings or warnings but no event, so they have no forecast and their quiet time is not counted",
                "List them under the fleet's systems, with since, or send a started event for each."
            ),
            Sampled(history),
        }.OfType<Finding>();
    }

    /// <summary>The systems that exist, and have signals.</summary>
    public static WatchedSystem[] Watched(FleetHistory history)
    {
        List<WatchedSystem> systems = [];
        foreach (SystemHistory system in history.Systems.Where(system => system.Signals.Channels.Count > 0))
        {
            var keeper = new RunKeeper(RunLog.Blank(history.Fleet));
            var state = SystemState.Initial(history.Fleet, system.Name);
            Timeline.Fold(history.Fleet, state, system.Until(history.AsOf), keeper);
            Timeline.Advance(history.Fleet, state, history.AsOf, keeper);
            if (state.Phase != Phase.Unseen)
            {
                systems.Add(new(system.Name, system.Signals, keeper.Log));
            }
        }

        return [.. systems];
    }

    /// <summary>Nothing is expected of a sensor whose part stands still.</summary>
    public static SensorStatus StatusOf(
        Fleet fleet,
        WatchedSystem system,
        Channel channel,
        Sensor sensor,
        Instant now
    ) =>
        system.Runs.OutCountAt(now, channel.Subject) is null
            ? SensorStatus.Working
            : sensor.Read(
                new(system.Signals.Channels[channel], channel.Subject, system.Runs, now),
                renewed: null,
                fleet.DurationOf(fleet.Horizon),
                out _
            );

    private static Finding? Sampled(FleetHistory history) =>
        history.SignalsLeftOut == 0
            ? null
            : new(
                "signalsSampled",
                history.SignalsLeftOut,
                history.SignalsLeftOut + history.Signals.Count,
                $"Signals are learned from a sample of {history.Signals.Count:N0} systems, and the findings on sensors "
                    + $"leave out the other {history.SignalsLeftOut:N0}. Every forecast still uses its own system's signals.",
                "To have every sensor checked, divide the fleet, or run `esos fit` on an export."
            );

    private static Finding? Find(string kind, string[] names, int total, string summary, string remedy)
    {
        string more = names.Length > MostNamed ? $", and {names.Length - MostNamed:N0} more" : "";
        return names.Length == 0
            ? null
            : new(
                kind,
                names.Length,
                total,
                $"{summary}: {string.Join(", ", names.Order(StringComparer.Ordinal).Take(MostNamed))}{more}.",
                remedy
            );
    }
}
