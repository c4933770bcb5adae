using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Statistics.Chains;

/// <summary>The hazard of a position whose failed parts are replaced, whichever part is in it by then.</summary>
/// <remarks>
/// It solves the renewal equation on a grid of running time: the hazard is the flow of failures over the chance that a
/// part is in. After some twenty lives that has settled, and is held from there on.
/// </remarks>
internal sealed class Renewal
{
    private const int CellsPerLife = 16;
    private const int MostCells = 20 * CellsPerLife;
    private const int SettledCells = 6 * CellsPerLife;

    private readonly double survived;
    private readonly double width;
    private readonly double[] hazards;
    private readonly double settled;

    /// <param name="multiplier">That of a typical draw.</param>
    /// <param name="survived">The share of its failures after which the system is still followed.</param>
    public Renewal(Survivors system, int place, double multiplier, double survived, double horizon)
    {
        this.survived = survived;
        Maintenance maintenance = system.Maintenance;
        int component = system.Components[place];
        double renewing = Math.Max(1e-300, multiplier * maintenance.Renewed);
        width = horizon / CellsPerLife;
        while (renewing * Hazards.Of(system, place, 0, 0, CellsPerLife * width, 1) > 1 && width > 1e-12 * horizon)
        {
            width /= 2;
        }

        // When a new part comes is not known, so it takes the horizon's mean of whatever goes by the date.
        double FreshAt(int cell) =>
            system.BaselineOf(place).Over(cell * width, width)
            * (system.Circumstances?.Factor(component, (cell + 0.5) * width, 0, horizon, pace: 0) ?? 1);

        hazards = new double[(int)Math.Min(MostCells, Math.Round(horizon / width))];
        Life fresh = new(hazards.Length, FreshAt, renewing);
        Life present = new(
            hazards.Length,
            cell => Hazards.Of(system, place, system.AgeOf(place) + (cell * width), cell * width, width, 1),
            renewing
        );
        bool isOut = Array.Exists(maintenance.Open, outage => outage.Component == component);
        AgeAtFailure = Solve(
            present,
            fresh,
            isOut ? maintenance.Renewed : 0,
            maintenance.Repairs!.Mean,
            system.AgeOf(place)
        );
        settled = hazards.TakeLast(hazards.Length == MostCells ? SettledCells : 1).Average();
    }

    /// <summary>The mean age of the parts that fail; null if none can.</summary>
    public double? AgeAtFailure { get; }

    /// <summary>The cumulative hazard over some running time ahead.</summary>
    public double Over(double from, double duration)
    {
        (double first, double last) = (from / width, (from + duration) / width);
        double sum = settled * Math.Max(0, last - Math.Max(first, hazards.Length));
        for (int cell = (int)Math.Min(first, hazards.Length); cell < Math.Min(last, hazards.Length); cell++)
        {
            sum += hazards[cell] * (Math.Min(last, cell + 1) - Math.Max(first, cell));
        }

        return sum;
    }

    /// <param name="isNew">The chance that the position begins with a new part, and not the present one.</param>
    private double? Solve(Life present, Life fresh, double isNew, double meanRepair, double age)
    {
        // The parts put in at the start of each cell, latest first, so that each sum is one dot product.
        double[] installed = new double[hazards.Length + 1];
        installed[^1] = isNew;
        double[] freshAges = [.. fresh.Hazard.Select((hazard, cell) => hazard * (cell + 0.5) * width)];
        double returning = 1 - Math.Exp(-width / meanRepair);
        (double waiting, double failures, double ages) = (0, 0, 0);
        for (int cell = 0; cell < hazards.Length; cell++)
        {
            ReadOnlySpan<double> cohorts = installed.AsSpan(^(cell + 1));
            double own = (1 - isNew) * present.Hazard[cell];
            double flow = own + Sum(cohorts, fresh.Hazard);
            double isIn = ((1 - isNew) * present.Lasting[cell]) + Sum(cohorts, fresh.Lasting);
            hazards[cell] = isIn > 1e-200 ? flow / isIn : hazards[Math.Max(0, cell - 1)];

            waiting += flow * present.Renewing * survived;
            installed[^(cell + 2)] = waiting * returning;
            waiting *= 1 - returning;
            failures += flow;
            ages += (own * (age + ((cell + 0.5) * width))) + Sum(cohorts, freshAges);
        }

        return failures > 0 && double.IsFinite(ages / failures) ? ages / failures : null;
    }

    private static double Sum(ReadOnlySpan<double> cohorts, double[] byAge) =>
        TensorPrimitives.Dot(cohorts, byAge.AsSpan(0, cohorts.Length));

    /// <summary>One part's life, by cell: the share of it for which the part lasts, and the hazard that it meets.</summary>
    private sealed class Life
    {
        /// <param name="renewing">The replacements for each unit of hazard.</param>
        public Life(int cells, Func<int, double> hazardOf, double renewing)
        {
            (Lasting, Hazard, Renewing) = (new double[cells], new double[cells], renewing);
            double intact = 1;
            for (int cell = 0; cell < cells && intact > 1e-200; cell++)
            {
                double hazard = hazardOf(cell) is var own && own * renewing < 1e6 ? own : 1e6 / renewing;
                Lasting[cell] = intact * Decay.Mean(hazard * renewing);
                Hazard[cell] = Lasting[cell] * hazard;
                intact *= Math.Exp(-hazard * renewing);
            }
        }

        public double[] Lasting { get; }

        public double[] Hazard { get; }

        public double Renewing { get; }
    }
}
