using EsosStream.Monitoring.Time;
using MathNet.Numerics.Distributions;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>Forecasts for all the systems that are up, one horizon after another, held against what happened.</summary>
/// <remarks>They are made by the calendar. Those made after events would be a sample of the troubled moments.</remarks>
internal sealed class SkillTrials(IReadOnlyList<ReplayedSystem> systems, Duration horizon)
{
    // Scoring begins once the rivals have had so many outages to learn from.
    private const int Learning = 3;

    // Fewer systems say too little of how losses differ between them.
    private const int FewestSystems = 5;

    // No forecast is taken to be certain.
    private const double Least = 1e-6;

    private readonly List<(int System, double Model, double WithoutConditions)> open = [];
    private readonly Record[] records = new Record[systems.Count];
    private readonly Losses[] bySystem = new Losses[systems.Count];
    private readonly List<Losses> byPeriod = [];
    private Record ofFleet;
    private Record scored;
    private double expected;
    private Instant? endsAt;

    /// <summary>Scores the open forecasts if their horizon has passed, and says whether it is time for new ones.</summary>
    public bool Pass(Instant now)
    {
        if (now < endsAt)
        {
            return false;
        }

        Record known = ofFleet;
        double average = (known.Outages + 0.5) / (known.Horizons + 1);
        Losses period = default;
        foreach ((int system, double model, double withoutConditions) in open)
        {
            FollowUp followUp = systems[system].FollowUp;
            if (followUp.FirstStop <= endsAt)
            {
                continue;
            }

            bool wentDown = followUp.FirstOutage <= endsAt;
            double LossOf(double chance) => -Math.Log(Math.Max(Least, wentDown ? chance : 1 - chance));

            if (known.Outages >= Learning)
            {
                // The fleet's share counts as much as one outage of the system's own.
                double own = (records[system].Outages + 1) / (records[system].Horizons + (1 / average));
                var losses = new Losses(LossOf(model), LossOf(average), LossOf(own), LossOf(withoutConditions));
                (bySystem[system], period) = (bySystem[system] + losses, period + losses);
                (scored, expected) = (scored.With(wentDown), expected + model);
            }

            (records[system], ofFleet) = (records[system].With(wentDown), ofFleet.With(wentDown));
        }

        byPeriod.Add(period);
        open.Clear();
        endsAt = now + horizon;
        return true;
    }

    public void Begin(int system, double model, double withoutConditions)
    {
        systems[system].FollowUp.ForgetFirsts();
        open.Add((system, model, withoutConditions));
    }

    /// <summary>Null unless two horizons have been scored.</summary>
    public Skill? Result()
    {
        Losses[][] groupings =
        [
            .. new IEnumerable<Losses>[] { byPeriod, bySystem }.Select(all =>
                all.Where(one => one != default).ToArray()
            ),
        ];
        if (groupings[0].Length < 2)
        {
            return null;
        }

        // Losses go together within a system and within a period. The bounds are the wider of the two that this gives.
        Saving Against(Func<Losses, double> rival)
        {
            double total = byPeriod.Sum(rival);
            double ratio = byPeriod.Sum(one => one.Model) / total;
            double Reach(Losses[] groups)
            {
                double squares = groups.Sum(one => Math.Pow(one.Model - (ratio * rival(one)), 2));
                double error = Math.Sqrt(squares * groups.Length / (groups.Length - 1)) / total;
                return error * StudentT.InvCDF(0, 1, groups.Length - 1, 0.975);
            }

            double reach = groupings.Where((groups, index) => index == 0 || groups.Length >= FewestSystems).Max(Reach);
            return new(1 - ratio, 1 - ratio - reach, Math.Min(1, 1 - ratio + reach));
        }

        return new(
            Against(one => one.Average),
            Against(one => one.OwnRecord),
            Against(one => one.WithoutConditions),
            scored.Horizons,
            scored.Outages,
            expected
        );
    }

    private readonly record struct Record(long Horizons, long Outages)
    {
        public Record With(bool wentDown) => new(Horizons + 1, Outages + (wentDown ? 1 : 0));
    }

    private readonly record struct Losses(double Model, double Average, double OwnRecord, double WithoutConditions)
    {
        public static Losses operator +(Losses left, Losses right) =>
            new(
                left.Model + right.Model,
                left.Average + right.Average,
                left.OwnRecord + right.OwnRecord,
                left.WithoutConditions + right.WithoutConditions
            );
    }
}
