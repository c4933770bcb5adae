using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Conditions;

namespace EsosStream.Monitoring.Signals;

/// <summary>What the signals that concern one part say at one moment, as the features of the condition model.</summary>
/// <param name="Renewed">When the part last came in.</param>
internal readonly record struct PartSignals(
    WatchedSystem System,
    int Component,
    Instant? Renewed,
    Instant Now,
    Duration Horizon
)
{
    private const int OfContext = 2;
    private const int OfReading = 4;
    private const int OfWarning = 2;

    /// <summary>When any part of its system last came in.</summary>
    public Instant? LastWork { get; init; }

    /// <summary>
    /// The part's time in service comes first, so that signals can correct what wear would say without them. Next is the
    /// time since any work on the system: where failures come to light at regular visits, signals point to the next one.
    /// </summary>
    public static Feature[] FeaturesOf(IReadOnlyList<Input> inputs) =>
        [
            new(Signal: null),
            new(Signal: null, HasSteps: true),
            .. inputs.SelectMany((input, signal) => Enumerable.Repeat(new Feature(signal), CountOf(input))),
        ];

    /// <summary>The part's own channel of a reading, or else its system's.</summary>
    public Channel? ChannelOf(Signal signal) =>
        System.Signals.Channels.ContainsKey(new(Component, signal)) ? new(Component, signal)
        : System.Signals.Channels.ContainsKey(new(Subject.WholeSystem, signal)) ? new(Subject.WholeSystem, signal)
        : null;

    /// <param name="wanted">By input. The features of the others are left unknown.</param>
    /// <param name="usuals">By input, the usual levels that are known already.</param>
    public float[] Features(IReadOnlyList<Input> inputs, bool[]? wanted = null, float?[]? usuals = null)
    {
        float[] features = new float[OfContext + inputs.Sum(CountOf)];
        Array.Fill(features, float.NaN);
        features[0] = (float)((Now - Renewed) / Horizon ?? double.NaN);
        features[1] = (float)((Now - LastWork) / Horizon ?? double.NaN);
        int first = OfContext;
        for (int index = 0; index < inputs.Count; first += CountOf(inputs[index++]))
        {
            if (wanted?[index] == false)
            {
                continue;
            }

            if (inputs[index].Sensor is not { } sensor)
            {
                (int _, double latest, double faded) = Warnings(inputs[index].Signal);
                (features[first], features[first + 1]) = ((float)latest, (float)Math.Log(1 + faded));
            }
            else if (Read(inputs[index], usuals?[index]) is var (levels, usual))
            {
                double recent = sensor.Against(levels.Recent, usual);
                features[first] = Finite(recent);
                features[first + 1] = Finite(levels.Recent);
                features[first + 2] = Finite(sensor.Against(levels.Latest, usual));
                features[first + 3] = Finite(recent - sensor.Against(levels.Earlier, usual));
            }
        }

        return features;
    }

    public double? UsualOf(Input input) =>
        ChannelOf(input.Signal) is { } channel ? input.Sensor?.UsualOf(ReadingsOf(channel)) : null;

    /// <summary>Null unless a sensor works. A part that has just come in is as usual until it is read.</summary>
    public (Levels Levels, double Usual)? Read(Input input, double? usual)
    {
        if (
            ChannelOf(input.Signal) is not { } channel
            || ReadingsOf(channel) is var readings
                && input.Sensor!.Read(readings, Renewed, Horizon, out Levels? levels) != SensorStatus.Working
            || (usual ?? input.Sensor.UsualOf(readings)) is not { } known
        )
        {
            return null;
        }

        return (levels ?? new(known, known, known), known);
    }

    /// <summary>The part's own and its system's: how many, how fresh the latest is from 0 to 1, and their faded sum.</summary>
    public (int Count, double Latest, double Faded) Warnings(Signal signal)
    {
        (int count, double latest, double faded) = (0, 0, 0);
        Instant from = Instant.Max(Renewed ?? new(double.MinValue), Now - (Horizon * Sensor.Memory));
        foreach (Subject subject in (ReadOnlySpan<Subject>)[Component, Subject.WholeSystem])
        {
            ReadOnlySpan<Point> points = Point.Until(
                System.Signals.Channels.GetValueOrDefault(new(subject, signal)),
                Now
            );
            foreach (Point point in points[Point.Until(points, from).Length..])
            {
                double weight = Math.Exp((point.Time - Now) / Horizon);
                (count, latest, faded) = (count + 1, Math.Max(latest, weight * weight), faded + weight);
            }
        }

        return (count, latest, faded);
    }

    private static int CountOf(Input input) => input.Sensor is null ? OfWarning : OfReading;

    private static float Finite(double value) => (float)Math.Clamp(value, -1e30, 1e30);

    private Readings ReadingsOf(Channel channel) =>
        new(System.Signals.Channels[channel], channel.Subject, System.Runs, Now);
}
