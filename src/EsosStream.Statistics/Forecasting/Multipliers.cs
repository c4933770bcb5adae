using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Equally likely tables of multipliers, laid out so that one vector holds a cell of several draws.</summary>
internal sealed class Multipliers
{
    public const int Lanes = 8;

    private readonly double[] values;
    private readonly double[] largest;
    private readonly int components;
    private readonly int cells;

    /// <param name="count">1, or a multiple of <see cref="Lanes"/>.</param>
    /// <param name="valueOf">By draw, component and number of components out.</param>
    public Multipliers(int count, int components, int levels, Func<int, int, int, double> valueOf)
    {
        Count = count;
        this.components = components;
        cells = components * levels;
        values = new double[Blocks * Lanes * cells];
        largest = new double[components];
        for (int draw = 0; draw < Blocks * Lanes; draw++)
        {
            for (int cell = 0; cell < cells; cell++)
            {
                (int outCount, int component) = Math.DivRem(cell, components);
                double value = valueOf(draw % count, component, outCount);
                values[Index(draw, component, outCount)] = value;
                largest[component] = Math.Max(largest[component], value);
            }
        }
    }

    public int Count { get; }

    public int Blocks => (Count + Lanes - 1) / Lanes;

    public double this[int draw, int component, int outCount] => values[Index(draw, component, outCount)];

    /// <summary>Over all draws and levels.</summary>
    public double Largest(int component) => largest[component];

    /// <summary>One level of a block of draws, by component.</summary>
    public ReadOnlySpan<Vector512<double>> Of(int block, int outCount) =>
        MemoryMarshal.Cast<double, Vector512<double>>(
            values.AsSpan(Index(block * Lanes, 0, outCount), components * Lanes)
        );

    private int Index(int draw, int component, int outCount)
    {
        int block = draw / Lanes;
        int vector = (block * cells) + (outCount * components) + component;
        return (vector * Lanes) + (draw % Lanes);
    }
}
