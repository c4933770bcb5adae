namespace EsosStream.Statistics.Effects;

/// <summary>One system's failures and exposure for a component, a level, a band of dates and a band of ages.</summary>
/// <param name="Level">How many components were out.</param>
internal record struct Cell(byte Component, byte Level, byte Date, byte Age, int Failures, double Exposure);

/// <summary>A term of the model, and the number that it is multiplied by.</summary>
internal readonly record struct Weighted(int Term, double Value);

/// <summary>All that the model needs of one system.</summary>
/// <param name="Covariates">From <see cref="Terms.CovariatesOf"/>.</param>
/// <param name="Weight">How many systems it stands for, in a sample that takes some kinds more often.</param>
internal readonly record struct SystemCells(ReadOnlyMemory<Cell> Cells, Weighted[] Covariates, double Weight = 1);

/// <summary>A system's failures, and those that a typical system with its covariates would have had.</summary>
internal readonly record struct SystemCount(long Observed, double Expected)
{
    public static SystemCount operator +(SystemCount left, SystemCount right) =>
        new(left.Observed + right.Observed, left.Expected + right.Expected);
}
