namespace EsosStream.Statistics.Repairs;

/// <summary>A component that is out now, with no known end.</summary>
/// <param name="Times">Null if it stays out.</param>
internal readonly record struct Absence(int Component, double Spent, RepairTimes? Times);

/// <summary>A component that will be out between two times from now, whatever happens.</summary>
internal readonly record struct Booking(int Component, double From, double Until);

/// <summary>What is known of when a system's components go and come back.</summary>
/// <param name="Repairs">Of the failures to come; null if they are not repaired.</param>
/// <param name="Ends">
/// Rising times from now. Each ends a period, and every booking begins and ends at one or beyond.
/// </param>
internal sealed record Upkeep(RepairTimes? Repairs, Absence[] Absences, Booking[] Bookings, double[] Ends)
{
    /// <summary>The share of the failures to come after which the part is new.</summary>
    public double Renewed { get; init; }
}

/// <summary>One step of a <see cref="RepairChain"/>. Rates are per step, and the same for all draws.</summary>
/// <param name="Booked">A mask over the components.</param>
/// <param name="StillOut">By absence, the chance that it lasts.</param>
/// <param name="OldReturns">By how many of the absences last, the rate at which one ends.</param>
/// <param name="NewReturns">The rate at which each outage ends that has begun since.</param>
internal sealed record Step(
    int Period,
    double From,
    double Length,
    ulong Booked,
    double[] StillOut,
    double[] OldReturns,
    double NewReturns
);

/// <summary>
/// Cuts the time ahead into steps. A chain forgets how long a component has been out, so each step's rates of return
/// are those that give the chances of being out which the repair times really imply.
/// </summary>
internal sealed class Timetable
{
    public const double Fastest = 1e9;

    private const int UsualSteps = 32;
    private const int FewestSteps = 12;

    private readonly Upkeep upkeep;

    // By number, the chance that at least so many of the absences lasted in the step before.
    private double[] atLeast;

    // How many outages a failure rate of 1 has left open by then.
    private double open;

    private Timetable(Upkeep upkeep)
    {
        this.upkeep = upkeep;
        atLeast = [.. Enumerable.Repeat(1.0, upkeep.Absences.Length + 1)];
    }

    public static List<Step> Of(Upkeep upkeep)
    {
        var table = new Timetable(upkeep);
        int count = Math.Max(FewestSteps, UsualSteps / upkeep.Ends.Length);
        List<Step> steps = [];
        double start = 0;
        foreach ((int period, double end) in upkeep.Ends.Index())
        {
            // Short at first, while the repairs in hand matter most.
            double At(int step) => start + ((end - start) * step * step / (count * count));
            steps.AddRange(
                Enumerable
                    .Range(0, count)
                    .Select(step => table.Next(period, At(step), At(step + 1) - At(step)))
                    .Where(step => step.Length > 0)
            );
            start = end;
        }

        return steps;
    }

    private static double[] Exactly(double[] chances)
    {
        double[] exactly = new double[chances.Length + 1];
        exactly[0] = 1;
        foreach (double chance in chances)
        {
            for (int count = chances.Length; count >= 0; count--)
            {
                exactly[count] = (exactly[count] * (1 - chance)) + (count > 0 ? exactly[count - 1] * chance : 0);
            }
        }

        return exactly;
    }

    private Step Next(int period, double from, double length)
    {
        double middle = from + (length / 2);
        ulong booked = upkeep
            .Bookings.Where(booking => booking.From <= middle && middle < booking.Until)
            .Aggregate(0UL, (mask, booking) => mask | (1UL << booking.Component));
        double[] stillOut = Array.ConvertAll(upkeep.Absences, absence =>
            (booked >> absence.Component & 1) == 1 ? 0 : absence.Times?.StillOut(absence.Spent, from, length) ?? 1
        );
        double wanted = upkeep.Repairs?.TimeOutWithin(middle) ?? middle;
        double returns = wanted > 0 ? Math.Clamp(((open + length) / wanted) - 1, 0, Fastest) : Fastest;
        open = (open + length) / (1 + returns);
        return new(period, from, length, booked, stillOut, OldReturns(Exactly(stillOut)), returns);
    }

    private double[] OldReturns(double[] exactly)
    {
        double[] rates = new double[exactly.Length];
        double[] now = new double[exactly.Length];
        double sum = 0;
        for (int count = exactly.Length - 1; count > 0; count--)
        {
            now[count] = Math.Min(atLeast[count], sum += exactly[count]);
            double ended = atLeast[count] - now[count];
            rates[count] = ended > 0 ? Math.Min(Fastest, ended / exactly[count]) : 0;
        }

        atLeast = now;
        return rates;
    }
}
