using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using MathNet.Numerics.Distributions;

namespace EsosStream.Testing.Answers;

/// <summary>A simulated plant with every part in, its log, and the model that the product fits to that log.</summary>
public sealed class LoggedPlant
{
    private readonly FleetHistory history;

    public LoggedPlant(TruePlant plant, int systems, double hours, int seed)
    {
        var random = new Random(seed);
        var log = new FleetLog(plant.ToFleet());
        Kind = plant;
        Systems =
        [
            .. Enumerable
                .Range(0, systems)
                .Select(_ => new TrueSystem(plant, Math.Exp(Normal.Sample(random, 0, plant.Spread)))),
        ];
        foreach ((int index, TrueSystem system) in Systems.Index())
        {
            TrueJob[] jobs = [.. JobsOf(plant, hours, random)];
            log.Add(NameOf(index), new(new(0), EventType.Started));
            system.Log = (time, type, part) => log.Add(NameOf(index), new(new(time), type, part));
            system.Run(random, hours, repairs: true, jobs);
            system.PutBack(dueBy: double.PositiveInfinity, hours);
            system.Log = null;
            log.AddRange(NameOf(index), [.. jobs.SelectMany(job => Events(job, 0))]);
        }

        history = log.ToHistory(new Instant(hours));
        Model = FittedModel.Of(history, default);
    }

    public TruePlant Kind { get; }

    public IReadOnlyList<TrueSystem> Systems { get; }

    public FittedModel Model { get; }

    public Instant Now => history.AsOf;

    public static string NameOf(int system) => $"s{system}";

    /// <summary>The events of a job whose times are counted from <paramref name="origin"/>.</summary>
    public static Event[] Events(TrueJob job, double origin)
    {
        var start = new Event(new(origin + job.From), EventType.Removed, job.Part) { Until = new(origin + job.Until) };
        return [start, start.OwnEnd()];
    }

    /// <summary>A system a moment from now, if these events happen then.</summary>
    public SystemHealth HealthOf(int system, Instant asOf, params Event[] events)
    {
        SystemHistory own = history.Systems.Single(one => one.Name == NameOf(system));
        return Model.Profiler.HealthOf(own with { Events = [.. own.Events, .. events] }, asOf);
    }

    private static IEnumerable<TrueJob> JobsOf(TruePlant plant, double hours, Random random)
    {
        for (
            double from = random.NextDouble() * plant.WorkEvery ?? hours;
            from + 24 < hours;
            from += plant.WorkEvery!.Value
        )
        {
            yield return new(random.Next(plant.Lives.Length), from, from + 24);
        }
    }
}
