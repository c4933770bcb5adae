namespace EsosStream.Formats.Times;

internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

internal static class DateOrders
{
    /// <summary>As <c>timeFormat</c> spells it.</summary>
    public static string Name(this DateOrder order) => order == DateOrder.DayFirst ? "day-first" : "month-first";
}
