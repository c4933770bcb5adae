using System.Collections.Concurrent;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>
/// The ratio of the mean risk to that at the median multipliers, as full forecasts under one model have found it. It is
/// nearly the same for systems of one kind whose risks are of one size, so the rest of them need only a single draw.
/// </summary>
/// <remarks>A cell serves only while all the full forecasts in it agree, and it keeps asking for more of them.</remarks>
internal sealed class RiskTable
{
    private const int FewestChecks = 8;
    private const int UsesPerCheck = 100;

    /// <summary>The most by which a cell's ratios may differ.</summary>
    private const double Agreement = 1.1;

    private const int MostCells = 20_000;

    private readonly ConcurrentDictionary<(Scenario Kind, int Size), Cell> cells = new();
    private int count;

    /// <summary>Null if a full forecast is needed.</summary>
    public double? Find(Scenario kind, double atMedians) =>
        cells.TryGetValue((kind, SizeOf(atMedians)), out Cell? cell) ? atMedians * cell.Use() : null;

    public void Add(Scenario kind, double atMedians, double risk)
    {
        if (atMedians > 0 && count < MostCells)
        {
            cells.GetOrAdd((kind, SizeOf(atMedians)), NewCell).Check(risk / atMedians);
        }
    }

    // In steps of eight times.
    private static int SizeOf(double risk) => Math.ILogB(risk) / 3;

    private Cell NewCell((Scenario, int) key)
    {
        Interlocked.Increment(ref count);
        return new();
    }

    private sealed class Cell
    {
        private readonly Lock gate = new();
        private double least = double.MaxValue;
        private double most;
        private double sum;
        private int checks;
        private int uses;

        public double? Use()
        {
            lock (gate)
            {
                bool serves = checks >= FewestChecks && most <= Agreement * least && ++uses % UsesPerCheck != 0;
                return serves ? sum / checks : null;
            }
        }

        public void Check(double ratio)
        {
            lock (gate)
            {
                least = Math.Min(least, ratio);
                most = Math.Max(most, ratio);
                sum += ratio;
                checks++;
            }
        }
    }
}
