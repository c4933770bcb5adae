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
/// next failure. So the table keeps a rate for each such number, piecewise constant in time, and chains them. Times are
/// shares of the horizon.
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

    public long FollowUps { get; set; }

    /// <summary>A follow-up spent this time with so many failures to go.</summary>
    public void Add(int toGo, double from, double until, bool failed)
    {
        int last = SliceOf(until);
        for (int slice = SliceOf(from); slice <= last; slice++)
        {
            double start = Math.Max(from, (double)slice / Slices);
            double end = Math.Min(until, (slice + 1.0) / Slices);
            cells[toGo, slice].Time += Math.Max(0, end - start);
        }

        if (failed)
        {
            cells[toGo, last].Failures++;
        }
    }

    /// <summary>The chance of being down at the end, by step and failures to go.</summary>
    public double[,] Chances() =>
        Chances(Pieces(), piece => piece.Failures == 0 ? 0 : Math.Min(UnlimitedRate, piece.Failures / piece.Time));

    /// <summary>
    /// 95% bounds on the share that goes down over several tables, from the exact bounds of each Poisson count.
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
            parts.Sum(part => part.Table.FollowUps * part.Table.Chance(part.Pieces, piece => DrawRate(piece, added)));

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

    private static int SliceOf(double time) => Math.Min(Slices - 1, (int)(time * Slices));

    // Slices are joined until each piece has enough failures to give a rate.
    private List<Piece> Pieces()
    {
        List<Piece> pieces = [];
        for (int toGo = 1; toGo <= deepest; toGo++)
        {
            int left = Enumerable.Range(0, Slices).Sum(slice => cells[toGo, slice].Failures);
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

    private double Chance(List<Piece> pieces, Func<Piece, double> rateOf) => Chances(pieces, rateOf)[0, deepest];

    private double[,] Chances(List<Piece> pieces, Func<Piece, double> rateOf)
    {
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
                double ifStaying = stay * chances[step + 1, toGo];
                double ifFailing = (1 - stay) * (chances[step, toGo - 1] + chances[step + 1, toGo - 1]) / 2;
                chances[step, toGo] = ifStaying + ifFailing;
            }
        }

        return chances;
    }

    private readonly record struct Piece(int ToGo, int First, int Length, int Failures, double Time);
}
