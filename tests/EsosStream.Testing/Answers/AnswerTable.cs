using System.Collections.Concurrent;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;

namespace EsosStream.Testing.Answers;

/// <summary>One answer of the product, beside the truth.</summary>
/// <param name="Held">How far its bounds hold: the share of true outcomes within them. Null if it has none.</param>
public sealed record Answer(string Question, double Given, double Truth, double? Held)
{
    /// <summary>Its upper bound over its lower, for a risk. Bounds that always hold by being wide show here.</summary>
    public double? Width { get; init; }

    public static Answer Of(string question, BoundedChance? given, double truth) =>
        new(question, given?.Probability ?? double.NaN, truth, given?.Lower <= truth && truth <= given.Upper ? 1 : 0)
        {
            Width = given?.Upper / given?.Lower,
        };

    public static BoundedChance ChanceOf(Risk risk) =>
        new(risk.Probability!.Value, risk.Lower!.Value, risk.Upper!.Value);
}

/// <summary>Asks a plant's model every question, and plays out the truth of each. A new kind of answer adds a row here.</summary>
/// <param name="runs">How often each true risk is played out, at least.</param>
public sealed class AnswerTable(LoggedPlant plant, int runs, int seed)
{
    private const double Horizon = TruePlant.Horizon;
    private const double Period = 4000;
    private const int MostTimesMore = 25;

    private static readonly TrueJob InHand = new(Part: 0, From: 0, Until: Horizon / 2);
    private static readonly TrueJob Ahead = new(Part: 1, From: 24, Until: 48);

    // Truths that hold for all the logs of a kind, and so are worth many more runs.
    private static readonly ConcurrentDictionary<(TruePlant, Question, int Runs), Lazy<double>> Shared = new();

    private readonly Random random = new(seed);

    // Just after the log's end, so that the events of a question come after all of its own.
    private readonly Instant asOf = new(plant.Now.Ticks + 1e-3);

    private Advisor Advisor => plant.Model.Advisor;

    /// <param name="systems">How many of the plant's systems are asked about, each by itself.</param>
    public Answer[] Ask(int systems) =>
        [.. Enumerable.Range(0, systems).SelectMany(AboutSystem), .. AboutPeriod(), AboutPlan()];

    private static Answer Beside(string question, Expectation given, double[] outcomes) =>
        new(
            question,
            given.Expected,
            outcomes.Average(),
            outcomes.Average(one => given.Lower <= one && one <= given.Upper ? 1 : 0)
        );

    private IEnumerable<Answer> AboutSystem(int system)
    {
        SystemHealth whole = plant.HealthOf(system, asOf);
        SystemHealth hurt = Hurt(system, part: 0);
        SystemHealth worked = plant.HealthOf(system, asOf, LoggedPlant.Events(InHand, asOf.Ticks));
        Risk Forecast(SystemHealth health) => Advisor.Forecast(health.State, asOf, health)!;
        (Risk ofWhole, Risk ofHurt) = (Forecast(whole), Forecast(hurt));
        Risk supposed = WhatIf
            .Of(Advisor, whole, whole.State, asOf, new(ComponentSet.Of([1]), default, 2 * Horizon))
            .Risk;
        var job = new Job(Ahead.Part, new(asOf.Ticks + Ahead.From), new(asOf.Ticks + Ahead.Until));
        BoundedChance? scheduled = Advisor.RisksDuring(hurt.State, asOf, hurt, [job], [(job.From, job.Until)])[0];
        return
        [
            Answer.Of("risk", Answer.ChanceOf(ofWhole), TrueRisk(system, failed: null, repairs: false, Horizon)),
            Answer.Of("risk, one out", Answer.ChanceOf(ofHurt), TrueRisk(system, failed: 0, repairs: false, Horizon)),
            Answer.Of("with repairs", ofWhole.WithRepairs, TrueRisk(system, failed: null, repairs: true, Horizon)),
            Answer.Of("with repairs, one out", ofHurt.WithRepairs, TrueRisk(system, failed: 0, repairs: true, Horizon)),
            Answer.Of(
                "as planned",
                Forecast(worked).AsPlanned,
                TrueRisk(system, failed: null, repairs: false, Horizon, InHand)
            ),
            Answer.Of(
                "what if",
                supposed.WithRepairs,
                TrueRisk(system, failed: null, repairs: true, 2 * Horizon, new(1, 0, 1e9))
            ),
            Answer.Of("schedule", scheduled, TrueRisk(system, failed: 0, repairs: true, Ahead.Until, Ahead)),
        ];
    }

    private IEnumerable<Answer> AboutPeriod()
    {
        SystemHealth[] all = [.. plant.Systems.Select((_, system) => plant.HealthOf(system, asOf))];
        var outlook = Outlook.Of(Advisor, [.. all.Select(one => (one.State, one))], all.Length, asOf, Period, default);
        TrueRun[][] periods =
        [
            .. Enumerable
                .Range(0, 80)
                .Select(_ => plant.Systems.Select(one => one.Copy().Run(random, Period, repairs: true)).ToArray()),
        ];
        double[] Totals(Func<TrueRun, double> of) => Array.ConvertAll(periods, period => period.Sum(of));
        double[] failures = [.. Totals(run => run.Failures).Order()];
        return
        [
            Beside("failures", outlook.Failures!, failures),
            Beside("outages", outlook.Outages!, Totals(run => run.Outages)),
            Beside("unavailability", outlook.Unavailability!, Totals(run => run.TimeDown / Period / all.Length)),
            new(
                "spares",
                outlook.Spares!.Value,
                failures[(int)(0.95 * failures.Length)],
                failures.Average(count => count <= outlook.Spares ? 1 : 0)
            ),
        ];
    }

    // What the first half of the plan truly gains, beside the most that so many repairs could.
    private Answer AboutPlan()
    {
        const int Repairs = 8;
        int parts = plant.Kind.Lives.Length;
        Dictionary<string, double> gains = Enumerable
            .Range(0, Repairs)
            .ToDictionary(LoggedPlant.NameOf, system =>
                TrueRisk(system, system % parts, repairs: false, Horizon)
                - TrueRisk(system, failed: null, repairs: false, Horizon)
            );
        IEnumerable<PlanItem> plan = RepairPlan.BestFirst(
            Enumerable
                .Range(0, Repairs)
                .Select(system => Hurt(system, system % parts))
                .SelectMany(one => RepairPlan.Of(Advisor, one.System, one.State, asOf, one))
        );
        return new(
            "plan",
            plan.Take(Repairs / 2).Sum(item => gains[item.System]),
            gains.Values.OrderDescending().Take(Repairs / 2).Sum(),
            null
        );
    }

    private SystemHealth Hurt(int system, int part) =>
        plant.HealthOf(system, asOf, new Event(asOf, EventType.Failed, part));

    private double TrueRisk(int system, int? failed, bool repairs, double hours, TrueJob? job = null)
    {
        var question = new Question(failed, repairs, hours, job);
        double Play(Random own, int least) => question.Play(plant.Systems[system], own, least, MostTimesMore * runs);
        return plant.Kind.IsMemoryless
            ? Shared.GetOrAdd((plant.Kind, question, runs), _ => new(() => Play(new(1), MostTimesMore * runs))).Value
            : Play(random, runs);
    }

    /// <summary>The chance of being down before the end, and after any job has begun.</summary>
    private sealed record Question(int? Failed, bool Repairs, double Hours, TrueJob? Job)
    {
        // A small risk is played out until its relative error is that of a risk of 5%.
        public double Play(TrueSystem system, Random random, int least, int most)
        {
            TrueJob[] jobs = Job is { } one ? [one] : [];
            (int run, int down) = (0, 0);
            for (; run < least || (down < least / 20 && run < most); run++)
            {
                TrueSystem copy = system.Copy();
                if (Failed is { } part)
                {
                    copy.Back[part] = Repairs ? TruePlant.RepairTime(random) : double.PositiveInfinity;
                }

                down += copy.Run(random, Hours, Repairs, jobs).LastDown > (Job?.From ?? 0) ? 1 : 0;
            }

            return (double)down / run;
        }
    }
}
