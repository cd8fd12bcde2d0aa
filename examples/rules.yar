rule sql_injection : web {
    meta:
        about = "A query that asks for a second table"
    strings:
        $union = /UNION[+ ]+SELECT/ nocase
    condition:
        $union
}

rule probing : web {
    strings:
        $secrets = "/.env"
        $climbing = "../../"
        $scanner = "sqlmap" fullword
    condition:
        2 of them and filesize < 10MB
}

rule php_with_eval {
    strings:
        $tag = "<?php"
        $eval = /eval\s*\(/
    condition:
        $tag at 0 and $eval
}
