using System.Text.Json.Nodes;
using AggregationService.Core.Algorithms.Definition;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Regression;

/// <summary>
/// k(x, y): the polynomial (x·y + offset)^degree, of which the linear kernel is one, or the Gaussian exp(−‖x − y‖² /
/// 2·width²).
/// </summary>
internal sealed class Kernel
{
    private readonly double offset;
    private readonly double degree = 1;
    private readonly double? width;

    public Kernel(Arguments members)
    {
        var name = members.Choice("name");
        string[] taken = name switch
        {
            "polynomial" => ["name", "degree", "offset"],
            "gaussian" => ["name", "width"],
            _ => ["name"],
        };
        if (members.Values.Select(member => member.Key).Except(taken).FirstOrDefault() is { } stray)
        {
            throw Invalid(
                $"The {name} kernel has no {stray}; "
                    + "degree and offset belong to the polynomial kernel, and width to the gaussian one."
            );
        }

        if (name == "polynomial")
        {
            members.Fill("degree", 2L);
            members.Fill("offset", 1.0);
            degree = members.Whole("degree").GetValueOrDefault();
            offset = members.Number("offset").GetValueOrDefault();
        }
        else if (name == "gaussian")
        {
            members.Fill("width", 1.0);
            width = members.Number("width");
        }
    }

    public static Parameter Parameter { get; } =
        new("kernel", ParameterType.Object, "The kernel, by name, with its own parameters.")
        {
            Default = new JsonObject { ["name"] = "gaussian" },
            Members =
            [
                Parameter.Choice("name", "The kernel's family.", "gaussian", "linear", "polynomial", "gaussian"),
                Parameter.Whole("degree", "The polynomial kernel's degree; the default is 2.", 1, 10),
                Parameter.Positive("offset", "What the polynomial kernel adds to x·y; the default is 1.") with
                {
                    ExclusiveMinimum = false,
                },
                Parameter.Positive("width", "The gaussian kernel's width, in the inputs' units; the default is 1.") with
                {
                    Minimum = 1e-100,
                    ExclusiveMinimum = false,
                },
            ],
        };

    /// <summary>Whether k(x, x) is 1 for every x. The other kernels have no bound.</summary>
    public bool IsBounded => width is not null;

    public double Of(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        if (width is not { } scale)
        {
            var product = Lanes.Dot(left, right) + offset;
            return degree == 1 ? product : Math.Pow(product, degree);
        }

        var squares = 0.0;
        for (var i = 0; i < left.Length; i++)
        {
            squares += (left[i] - right[i]) * (left[i] - right[i]);
        }

        return Math.Exp(-squares / (2 * scale * scale));
    }
}
