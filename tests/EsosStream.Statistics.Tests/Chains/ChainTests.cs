using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Tests.Chains;

/// <summary>The chain at multipliers that are known, against generators written out by hand.</summary>
public sealed class ChainTests
{
    private const double Reach = 0.3;

    // Four components of which three take the system down: its rates, by the number of components out.
    private static readonly double[] Lone = [4 * 0.01, 3 * 0.02, 2 * 0.05];
    private static readonly double[] Together = [0.004, 0.003, 0.002];

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 30)]
    [InlineData(1, 10)]
    [InlineData(2, 10)]
    public void A_common_cause_is_a_jump_over_levels(int outCount, double horizon)
    {
        // From none out, a common cause stops at two if it spares both the others.
        double[,] generator =
        {
            { -Lone[0] - Together[0], Lone[0], Together[0] * 0.7 * 0.7 },
            { 0, -Lone[1] - Together[1], Lone[1] },
            { 0, 0, -Lone[2] - Together[2] },
        };

        double risk = Risks(WithCommonCauses(outCount), Levels(Scaling.Draws), (0, horizon))[0];

        Assert.Equal(1, risk / (1 - Exp(generator, horizon).Row(outCount).Sum()), 0.002);
    }

    [Fact]
    public void Common_causes_shorten_the_mean_time()
    {
        double fromTwo = 1 / (Lone[2] + Together[2]);
        double fromOne = (1 + (Lone[1] * fromTwo)) / (Lone[1] + Together[1]);
        double fromNone = (1 + (Lone[0] * fromOne) + (Together[0] * 0.7 * 0.7 * fromTwo)) / (Lone[0] + Together[0]);
        var hazards = new Hazards(WithCommonCauses(0), () => Levels(1), 1);

        double? mean = new Chain(
            hazards,
            Lattice.Of(Shape.Of(hazards.System, goesOn: false)),
            Levels(1),
            1e-9
        ).MeanTime(StepCutter.Lifetime(hazards, Levels(1), 1));

        Assert.Equal(1, mean!.Value / fromNone, 1e-3);
    }

    // Repairs run from far slower than the horizon to far faster, which takes both ways of solving a step.
    [Theory]
    [InlineData(1000, 20)]
    [InlineData(5, 20)]
    [InlineData(0.5, 20)]
    [InlineData(0.01, 20)]
    [InlineData(5, 3000)]
    public void Exponential_repairs_are_a_birth_and_death_chain(double mean, double horizon)
    {
        double[,] generator =
        {
            { -Lone[0], Lone[0], 0 },
            { 1 / mean, -Lone[1] - (1 / mean), Lone[1] },
            { 0, 2 / mean, -Lone[2] - (2 / mean) },
        };
        RepairTimes times = ExponentialTimes(mean);
        Survivors Repaired(params OpenOutage[] open) =>
            Four((ulong)open.Length, new() { Repairs = times, Open = open });

        double whole = Risks(Repaired(), Levels(1), (0, horizon))[0];
        double hurt = Risks(Repaired(new OpenOutage(0, mean, times)), Levels(1), (0, horizon))[0];

        Assert.Equal(1, whole / (1 - Exp(generator, horizon).Row(0).Sum()), 0.03);
        Assert.Equal(1, hurt / (1 - Exp(generator, horizon).Row(1).Sum()), 0.03);
    }

    [Fact]
    public void A_job_takes_a_pair_down_as_often_as_the_other_is_still_out()
    {
        // Failures are as good as never, and repairs take 100 hours on average.
        RepairTimes times = ExponentialTimes(100);
        Maintenance work = new()
        {
            Repairs = times,
            Open = [new(0, 5, times)],
            Bookings = [new(1, 1, 9), new(1, 50, 60)],
        };
        var pair = new Survivors([new Exponential(), new Exponential()], [], [0, 1], outMask: 1, new(2), work);

        double[] risks = Risks(pair, new(1, 2, 2, (_, _, _) => 1e-9), (0, 1), (1, 9), (50, 60));

        Assert.Equal(0, risks[0], 1e-8);
        Assert.Equal(Math.Exp(-0.01), risks[1], 0.01);
        Assert.Equal(Math.Exp(-0.5), risks[2], 0.02);
    }

    [Fact]
    public void Nothing_fails_during_a_stop_and_work_inside_it_takes_nothing_down()
    {
        Maintenance work = new() { Bookings = [new(null, 2, 7), new(0, 3, 4)] };
        var single = new Survivors([new Exponential()], [], [0], outMask: 0, new(1), work);

        Assert.Equal(1 - Math.Exp(-0.5), Risks(single, new(1, 1, 1, (_, _, _) => 0.1), (0, 10))[0], 1e-9);
    }

    [Theory]
    [InlineData(0.02, false, 12)]
    [InlineData(0.3, false, 40)]
    [InlineData(2, true, 6)]
    [InlineData(2, true, 32)]
    public void Pools_of_unlike_components_give_the_risk_of_the_whole_chain(double horizon, bool repaired, int states)
    {
        double[] rates = [0.3, 0.5, 0.6, 0.8, 1, 1, 1.3, 1.7, 2.5];
        var multipliers = new Multipliers(1, 9, 5, (_, component, level) => rates[component] * (1 + level));
        Maintenance maintenance = repaired ? new() { Repairs = ExponentialTimes(0.03) } : Maintenance.None;
        var system = new Survivors(
            [.. rates.Select(_ => new Exponential())],
            [],
            [.. Enumerable.Range(0, 9)],
            0,
            new(5),
            maintenance
        );
        var hazards = new Hazards(system, () => multipliers, horizon);
        List<Step> steps = Timetable.Until(horizon, [], hazards, multipliers, 1e-3);
        double RiskOf(Shape shape) =>
            new Chain(hazards, Lattice.Of(shape), multipliers, 1e-9).Risks(steps, [(0, horizon)])[0][0];

        var whole = Shape.Of(system, goesOn: false);
        Shape pooled = Pooling.Within(whole, states, () => rates);

        Assert.InRange(Lattice.Of(pooled).States.Length, 5, states);
        Assert.Equal(1, RiskOf(pooled) / RiskOf(whole), 0.02);
    }

    [Fact]
    public void Pools_keep_a_repair_in_hand_and_a_job_apart()
    {
        double[] rates = [1, 0.7, 0.7, 0.5, 0.5, 0.4, 0.4, 0.3];
        var multipliers = new Multipliers(1, 8, 4, (_, component, level) => rates[component] * Math.Pow(1.5, level));
        RepairTimes times = ExponentialTimes(0.05);
        Maintenance work = new()
        {
            Repairs = times,
            Open = [new(0, 0, times)],
            Bookings = [new(1, 0.025, 0.05)],
        };
        var system = new Survivors(
            [.. rates.Select(_ => new Exponential())],
            [],
            [.. Enumerable.Range(0, 8)],
            1,
            new(4),
            work
        );
        var hazards = new Hazards(system, () => multipliers, 0.05);
        List<Step> steps = Timetable.Until(0.05, [], hazards, multipliers, 1e-3);
        double RiskOf(Shape shape) =>
            new Chain(hazards, Lattice.Of(shape), multipliers, 1e-9).Risks(steps, [(0.025, 0.05)])[0][0];

        var whole = Shape.Of(system, goesOn: true);

        Assert.Equal(1, RiskOf(Pooling.Within(whole, 32, () => rates, booked: [1])) / RiskOf(whole), 0.03);
    }

    // In the long run a set is out in proportion to the product of its rates and mean repairs, whatever their spread.
    [Fact]
    public void A_pooled_system_goes_down_as_often_as_the_product_form_says()
    {
        const double Repair = 0.05;
        double[] rates = [1, 0.7, 0.7, 0.5, 0.5, 0.4, 0.4, 0.3, 0.3, 0.2];
        var multipliers = new Multipliers(1, 10, 4, (_, component, level) => rates[component] * Math.Pow(1.5, level));
        var system = new Survivors(
            [.. rates.Select(_ => new Exponential())],
            [],
            [.. Enumerable.Range(0, 10)],
            0,
            new(4),
            new() { Repairs = ExponentialTimes(Repair) }
        );
        var hazards = new Hazards(system, () => multipliers, 100, goesOn: true);
        var pooled = Lattice.Of(Pooling.Within(Shape.Of(system, goesOn: true), 32, () => rates));
        double Weight(int count) =>
            Enumerable
                .Range(0, 1024)
                .Where(set => int.PopCount(set) == count)
                .Sum(set =>
                    rates
                        .Where((_, part) => (set >> part & 1) == 1)
                        .Aggregate(1.0, (product, rate) => product * rate * Repair)
                ) * Math.Pow(1.5, count * (count - 1) / 2);
        double down = Weight(4) / Enumerable.Range(0, 5).Sum(Weight);

        Totals totals = new Chain(hazards, pooled, multipliers, 1e-9).Follow(
            Timetable.Until(100, [], hazards, multipliers, 0.02)
        );

        Assert.Equal(1, totals.TimeDown[0] / (100 * down), 0.02);
        Assert.Equal(1, totals.Outages[0] / (100 * down * 4 / Repair), 0.02);
    }

    // The renewal theorem: in the long run, one failure for each mean life and mean repair.
    [Theory]
    [InlineData(3, 10)]
    [InlineData(3, 1000)]
    [InlineData(8, 1000)]
    [InlineData(0.7, 1000)]
    public void Parts_that_are_replaced_fail_once_in_a_life(double shape, double period)
    {
        double life = MathNet.Numerics.SpecialFunctions.Gamma(1 + (1 / shape));
        double variance = MathNet.Numerics.SpecialFunctions.Gamma(1 + (2 / shape)) - (life * life);
        Maintenance maintenance = new() { Repairs = ExponentialTimes(0.02), Renewed = 1 };
        var one = new Multipliers(1, 1, 1, (_, _, _) => 1);
        var hazards = new Hazards(
            new([new Weibull(shape)], [0], [0], 0, new(1), maintenance),
            () => one,
            period,
            goesOn: true
        );

        Totals totals = new Chain(hazards, Lattice.Of(Shape.Of(hazards.System, goesOn: true)), one, 1e-9).Follow(
            Timetable.Until(period, [], hazards, one, 0.02)
        );

        double expected = (period / (life + 0.02)) + (((variance / (life * life)) - 1) / 2);
        Assert.Equal(1, totals.Failures[0][0] / expected, 0.04);
        Assert.Equal(totals.Failures[0][0], totals.Outages[0], 1e-9 * expected);
        Assert.Equal(1, totals.TimeDown[0] / (0.02 * expected), 0.05);
    }

    private static double[] Risks(Survivors system, Multipliers draws, params (double From, double Until)[] windows)
    {
        double horizon = windows.Max(window => window.Until);
        var hazards = new Hazards(system, () => draws, horizon);
        bool goesOn = system.Maintenance.Bookings.Length > 0;
        List<Step> steps = Timetable.Until(horizon, [.. windows.Select(window => window.From)], hazards, draws, 1e-3);
        return
        [
            .. new Chain(hazards, Lattice.Of(Shape.Of(system, goesOn)), draws, 1e-12)
                .Risks(steps, windows)
                .Select(risks => risks.Average()),
        ];
    }

    private static Multipliers Levels(int draws) => new(draws, 4, 3, (_, _, level) => Lone[level] / (4 - level));

    private static Survivors Four(ulong outMask, Maintenance maintenance, ICircumstances? circumstances = null) =>
        new([.. Enumerable.Repeat(new Exponential(), 4)], [], [0, 1, 2, 3], outMask, new(3), maintenance)
        {
            Circumstances = circumstances,
        };

    // So much has been seen that no doubt is left.
    private static Survivors WithCommonCauses(int outCount)
    {
        const double Time = 1e10;
        LevelOutages[] levels =
        [
            .. Lone.Zip(Together, (lone, together) =>
                new LevelOutages(Time, (long)(lone * Time), (long)(together * Time), (long)((lone + together) * Time))
            ),
        ];
        var seen = new CommonCauseRecord(levels, Taken: (long)(Reach * 1e8), Spared: (long)((1 - Reach) * 1e8));
        return Four((1UL << outCount) - 1, Maintenance.None, new OnlyCommonCauses(new(seen)));
    }

    private static RepairTimes ExponentialTimes(double mean)
    {
        const int Seen = 20_000;
        DurationCounts counts = DurationCounts.None;
        for (int outage = 0; outage < Seen; outage++)
        {
            counts.Add(-mean * Math.Log((outage + 0.5) / Seen), ended: true);
        }

        return RepairTimes.Of(counts)!;
    }

    // By squaring a step of Euler's method.
    private static Matrix<double> Exp(double[,] generator, double time)
    {
        const int Squarings = 24;
        Matrix<double> step = Matrix<double>.Build.DenseOfArray(generator) * Math.ScaleB(time, -Squarings);
        return (Matrix<double>.Build.DenseIdentity(step.RowCount) + step).Power(1 << Squarings);
    }

    private sealed record OnlyCommonCauses(CommonCauses? CommonCauses) : ICircumstances
    {
        public bool Varies => false;

        public Scaling Typical => new([], []);

        public Scaling Draws(IReadOnlyList<double> ages, double horizon) => Typical;

        public double Factor(int component, double age, double ahead, double duration, double pace) => 1;
    }
}
