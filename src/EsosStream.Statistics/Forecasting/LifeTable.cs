using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// How often systems went down within a horizon, from follow-ups that may be cut short. It uses no forecast.
/// </summary>
/// <remarks>
/// Repairs cut short just the follow-ups that are going badly, so dropping those, or a Kaplan-Meier curve, would
/// understate the risk. Among systems with the same number of failures to go, though, a repair says nothing about the
/// next failure. So the table keeps a rate for each such number, piecewise constant in time, and chains them. Failures
/// that come together are one jump over several numbers, since no repair could come between them. Times are shares of
/// the horizon.
/// </remarks>
/// <param name="deepest">The failures to go at the start of every follow-up.</param>
public sealed class LifeTable(int deepest)
{
    /// <summary>The rows of <see cref="Chances()"/> divide the horizon into this many parts.</summary>
    public const int Steps = 64;

    private const int Slices = 8;
    private const int FailuresPerPiece = 10;
    private const int Draws = 600;

    // Stands for a rate that the data do not limit.
    private const double UnlimitedRate = 1e6;

    private readonly (int Failures, double Time)[,] cells = new (int, double)[deepest + 1, Slices];

    private readonly CommonCauseSizes[] sizes =
    [
        .. Enumerable.Range(0, deepest + 1).Select(_ => new CommonCauseSizes()),
    ];

    public long FollowUps { get; set; }

    /// <summary>
    /// How many components are still in when a system goes down. With it, a number of failures to go at which no time
    /// was spent takes each component's rate from the number before; without it, that rate is 0.
    /// </summary>
    internal int? InWhenDown { get; init; }

    /// <summary>A follow-up spent this time with so many failures to go.</summary>
    public void Add(int toGo, double from, double until, bool failed) => AddFailures(toGo, from, until, failed ? 1 : 0);

    /// <summary>The chance of being down at the end, by step and failures to go.</summary>
    public double[,] Chances() => Chances(Pieces(), RateOf, jumps => jumps.Shares());

    /// <summary>
    /// 95% bounds on the share that goes down over several tables, from the exact bounds of each Poisson count
    /// and of the jumps' sizes.
    /// </summary>
    public static (double Lower, double Upper) Bounds(IReadOnlyCollection<LifeTable> tables)
    {
        var random = new Xoshiro256StarStar(1, threadSafe: false);
        (LifeTable Table, List<Piece> Pieces)[] parts = [.. tables.Select(table => (table, table.Pieces()))];
        return (Quantile(0.025, added: 0), Quantile(0.975, added: 1));

        double Quantile(double share, double added)
        {
            IEnumerable<double> downs = Enumerable.Range(0, Draws).Select(_ => DrawDowns(added));
            return downs.Quantile(share) / tables.Sum(table => table.FollowUps);
        }

        double DrawDowns(double added) =>
            parts.Sum(part => part.Table.FollowUps * DrawChance(part.Table, part.Pieces, added));

        double DrawChance(LifeTable table, List<Piece> pieces, double added) =>
            table.Chance(pieces, piece => DrawRate(piece, added), jumps => jumps.Draw(random, upper: added > 0));

        double DrawRate(Piece piece, double added)
        {
            double shape = piece.Failures + (added * piece.Length / Slices);
            if (shape <= 0)
            {
                return 0;
            }

            return piece.Time > 0 ? Math.Min(UnlimitedRate, Gamma.Sample(random, shape, piece.Time)) : UnlimitedRate;
        }
    }

    /// <summary>A follow-up spent this time with so many failures to go, and then had so many at once.</summary>
    /// <param name="size">From 0, for none, to <paramref name="toGo"/>.</param>
    internal void AddFailures(int toGo, double from, double until, int size)
    {
        int last = SliceOf(until);
        for (int slice = SliceOf(from); slice <= last; slice++)
        {
            double start = Math.Max(from, (double)slice / Slices);
            double end = Math.Min(until, (slice + 1.0) / Slices);
            cells[toGo, slice].Time += Math.Max(0, end - start);
        }

        if (size > 0)
        {
            cells[toGo, last].Failures++;
            sizes[toGo].Add(size);
        }
    }

    private static int SliceOf(double time) => Math.Min(Slices - 1, (int)(time * Slices));

    private double RateOf(Piece piece)
    {
        if (piece.Failures > 0)
        {
            return Math.Min(UnlimitedRate, piece.Failures / piece.Time);
        }

        return piece.Time > 0 ? 0 : BorrowedRate(piece.ToGo);
    }

    // Repairs that take no time hide a row altogether. The bounds do not borrow, and so allow it any rate.
    private double BorrowedRate(int toGo)
    {
        if (InWhenDown is not { } left)
        {
            return 0;
        }

        for (int seen = toGo + 1; seen <= deepest; seen++)
        {
            double time = Enumerable.Range(0, Slices).Sum(slice => cells[seen, slice].Time);
            if (time > 0)
            {
                return FailuresAt(seen) / time * (left + toGo) / (left + seen);
            }
        }

        return 0;
    }

    private int FailuresAt(int toGo) => Enumerable.Range(0, Slices).Sum(slice => cells[toGo, slice].Failures);

    // Slices are joined until each piece has enough failures to give a rate.
    private List<Piece> Pieces()
    {
        List<Piece> pieces = [];
        for (int toGo = 1; toGo <= deepest; toGo++)
        {
            int left = FailuresAt(toGo);
            for (int slice = 0; slice < Slices; slice++)
            {
                if (slice == 0 || (pieces[^1].Failures >= FailuresPerPiece && left >= FailuresPerPiece))
                {
                    pieces.Add(new(toGo, First: slice, Length: 0, Failures: 0, Time: 0));
                }

                (int failures, double time) = cells[toGo, slice];
                Piece last = pieces[^1];
                pieces[^1] = last with
                {
                    Length = last.Length + 1,
                    Failures = last.Failures + failures,
                    Time = last.Time + time,
                };
                left -= failures;
            }
        }

        return pieces;
    }

    private double Chance(
        List<Piece> pieces,
        Func<Piece, double> rateOf,
        Func<CommonCauseSizes, SizeShare[]> sharesOf
    ) => Chances(pieces, rateOf, sharesOf)[0, deepest];

    private double[,] Chances(
        List<Piece> pieces,
        Func<Piece, double> rateOf,
        Func<CommonCauseSizes, SizeShare[]> sharesOf
    )
    {
        SizeShare[][] shares = [.. sizes.Select(sharesOf)];
        double[,] stays = new double[deepest + 1, Slices];
        double[,] chances = new double[Steps + 1, deepest + 1];
        foreach (Piece piece in pieces)
        {
            double stay = Math.Exp(-rateOf(piece) / Steps);
            for (int slice = piece.First; slice < piece.First + piece.Length; slice++)
            {
                stays[piece.ToGo, slice] = stay;
            }
        }

        chances[Steps, 0] = 1;
        for (int step = Steps - 1; step >= 0; step--)
        {
            chances[step, 0] = 1;
            for (int toGo = 1; toGo <= deepest; toGo++)
            {
                double stay = stays[toGo, step * Slices / Steps];
                double afterJump = 0;
                foreach ((int size, double share) in shares[toGo])
                {
                    afterJump += share * (chances[step, toGo - size] + chances[step + 1, toGo - size]) / 2;
                }

                chances[step, toGo] = (stay * chances[step + 1, toGo]) + ((1 - stay) * afterJump);
            }
        }

        return chances;
    }

    private readonly record struct Piece(int ToGo, int First, int Length, int Failures, double Time);
}
