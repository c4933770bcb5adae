using EsosStream.Monitoring.Events;

namespace EsosStream.Testing.Answers;

/// <summary>Work on one part, between two times.</summary>
public readonly record struct TrueJob(int Part, double From, double Until);

/// <summary>What happened in a run.</summary>
/// <param name="LastDown">The latest time at which the system was down; below 0 if it never was.</param>
public record struct TrueRun(int Failures, int Outages, double TimeDown, double LastDown);

/// <summary>One system, played out event by event. It shares no code with the product's solvers or simulators.</summary>
/// <remarks>A precise truth takes millions of runs, so each step is written in plain loops.</remarks>
public sealed class TrueSystem(TruePlant plant, double factor)
{
    private const double Never = double.PositiveInfinity;

    private readonly int parts = plant.Lives.Length;
    private readonly bool[] isIn = new bool[plant.Lives.Length];

    /// <summary>By part, in hours of running.</summary>
    public double[] Ages { get; private init; } = new double[plant.Lives.Length];

    /// <summary>By part, when its repair ends; null unless it has failed.</summary>
    public double?[] Back { get; private init; } = new double?[plant.Lives.Length];

    /// <summary>By part, the hours for which its latest repair still raises its hazard.</summary>
    private double[] Fragile { get; init; } = new double[plant.Lives.Length];

    /// <summary>Told of each failure and repair: its time, type and part.</summary>
    public Action<double, EventType, int>? Log { get; set; }

    /// <summary>Told of each stretch in which it is down: its start and its end.</summary>
    public Action<double, double>? Down { get; set; }

    public TrueSystem Copy() =>
        new(plant, factor)
        {
            Ages = [.. Ages],
            Back = [.. Back],
            Fragile = [.. Fragile],
        };

    /// <summary>Runs from time 0. A part fails only while it is in and the system is up.</summary>
    public TrueRun Run(Random random, double hours, bool repairs, params TrueJob[] jobs)
    {
        var run = new TrueRun { LastDown = -1 };
        bool wasDown = false;
        for (double now = 0; now < hours;)
        {
            (int outCount, double calendar) = Look(now, jobs);
            bool isDown = plant.IsDown(isIn);
            double pace = isDown ? 0 : Math.Min(1, (double)(plant.Duty ?? parts) / (parts - outCount));
            double shock = isDown ? Never : now + (Wait(random) * plant.ShockEvery);
            (double failure, int failing) = NextFailure(random, pace, factor * Math.Pow(plant.Load, outCount));
            double next = Math.Min(Math.Min(calendar, hours), Math.Min(now + failure, shock));

            run.Outages += isDown && !wasDown && now > 0 ? 1 : 0;
            run.TimeDown += isDown ? next - now : 0;
            run.LastDown = isDown ? next : run.LastDown;
            wasDown = isDown;
            if (isDown)
            {
                Down?.Invoke(now, next);
            }

            for (int part = 0; part < parts; part++)
            {
                Ages[part] += isIn[part] ? pace * (next - now) : 0;
                Fragile[part] = now + Fragile[part] > next ? now + Fragile[part] - next : 0;
            }

            int[] failed =
                next == now + failure ? WithFailedStarts(random, failing)
                : next == shock ? Struck(random)
                : [];
            now = next;
            foreach (int part in failed)
            {
                Back[part] = repairs ? now + TruePlant.RepairTime(random) : Never;
                Log?.Invoke(now, EventType.Failed, part);
            }

            run.Failures += failed.Length;
            PutBack(dueBy: now, now);
        }

        return run;
    }

    public void PutBack(double dueBy, double now)
    {
        for (int part = 0; part < parts; part++)
        {
            if (Back[part] <= dueBy)
            {
                Back[part] = null;
                Fragile[part] = plant.AfterRepair == 1 ? 0 : 72;
                Ages[part] = plant.Shape > 1 ? 0 : Ages[part];
                Log?.Invoke(now, plant.Shape > 1 ? EventType.Replaced : EventType.Repaired, part);
            }
        }
    }

    private static double Wait(Random random) => -Math.Log(1 - random.NextDouble());

    /// <summary>Notes which parts are in, and finds the next time at which anything but a failure happens.</summary>
    private (int OutCount, double Next) Look(double now, TrueJob[] jobs)
    {
        double next = Never;
        void Consider(double time) => next = time > now ? Math.Min(next, time) : next;
        for (int part = 0; part < parts; part++)
        {
            isIn[part] = Back[part] is null;
            Consider(Back[part] ?? Never);
            Consider(now + Fragile[part]);
        }

        foreach (TrueJob job in jobs)
        {
            isIn[job.Part] &= now < job.From || job.Until <= now;
            Consider(job.From);
            Consider(job.Until);
        }

        return (isIn.AsSpan().Count(false), next);
    }

    // Given its age, each part's wait is drawn afresh, by inverting its cumulative hazard.
    private (double Wait, int Part) NextFailure(Random random, double pace, double multiplier)
    {
        (double Wait, int Part) first = (Never, 0);
        for (int part = 0; part < parts && pace > 0; part++)
        {
            if (isIn[part])
            {
                double hazard = Wait(random) / (multiplier * (Fragile[part] > 0 ? plant.AfterRepair : 1));
                double age = Ages[part] / plant.Lives[part];
                double lives =
                    plant.Shape == 1 ? hazard : Math.Pow(Math.Pow(age, plant.Shape) + hazard, 1 / plant.Shape) - age;
                double wait = lives * plant.Lives[part] / pace;
                first = wait < first.Wait ? (wait, part) : first;
            }
        }

        return first;
    }

    private int[] Struck(Random random) =>
        [.. Enumerable.Range(0, parts).Where(part => isIn[part] && random.NextDouble() < 0.6)];

    // While enough are left for the duty, one more must start, and may not.
    private int[] WithFailedStarts(Random random, int failing)
    {
        if (plant.Duty is null)
        {
            return [failing];
        }

        List<int> failed = [failing];
        List<int> left = [.. Enumerable.Range(0, parts).Where(part => isIn[part] && part != failing)];
        while (
            left.Count >= plant.Duty && parts - left.Count < plant.FailsAt && random.NextDouble() < plant.FailsToStart
        )
        {
            failed.Add(left[random.Next(left.Count)]);
            left.Remove(failed[^1]);
        }

        return [.. failed];
    }
}
